/** What Jinja, Ansible, Hurl and others call a filter, in lower case and without `_`, and how it is written here. */
const OTHER_NAMES: readonly [names: string, spelling: string][] = [
  ["b64encode base64encode tobase64 btoa", "| base64"],
  ["b64decode base64decode base64urlsafedecode atob", "| from_base64"],
  ["base64urlsafeencode", "| base64url"],
  ["tojson tonicejson stringify", "| json"],
  ["parsejson jsonparse", "| from_json"],
  ["jsonquery jmespath jq", "| jsonpath('$.items[*].id')"],
  ["count len size", "| length"],
  ["toint integer", "| int"],
  ["tofloat number", "| float"],
  ["tostring str", "| string"],
  ["nth", "list[0]"],
  ["combine", "| merge(other)"],
  ["hash checksum", "| sha256"],
  ["regexsearch regexfindall", "| regex(pattern), with the flag 'g' for every match"],
  ["regexreplace replaceregex", "| replace(r/pattern/g, new)"],
  ["date strftime dateformat formatdate", "| date_format('YYYY-MM-DD')"],
  ["timestamp unix", "| epoch"],
  ["jwtdecode decodejwt", "| from_jwt"],
  ["strip", "| trim"],
];

export function filterSpelling(name: string): string | undefined {
  const plain = name.replaceAll("_", "").toLowerCase();
  return OTHER_NAMES.find(([names]) => names.split(" ").includes(plain))?.[1];
}
