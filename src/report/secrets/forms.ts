const HTML: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&#39;" };
// Shorter fragments would turn up by chance.
const SHORTEST_FRAGMENT = 6;
const DEEPEST_ESCAPE = 4;

const jsonEscaped = (text: string): string => JSON.stringify(text).slice(1, -1);

function percentForms(text: string): string[] {
  const strict = text.replace(/[^\w.~-]+/g, (run) =>
    Buffer.from(run).toString("hex").toUpperCase().replace(/../g, "%$&"),
  );
  const wellFormed = Buffer.from(text).toString();
  const inForm = new URLSearchParams({ "": text }).toString().slice(1);
  const inPath = text.replace(/[^!#-;=?-_a-z|~]+/g, (run) => encodeURIComponent(Buffer.from(run).toString()));
  const forms = [
    strict,
    strict.replaceAll("%20", "+"),
    encodeURIComponent(wellFormed),
    encodeURI(wellFormed),
    inForm,
    inPath,
  ];
  return [
    ...forms,
    ...forms.map((form) => form.replace(/%[\dA-F]{2}/g, (code) => code.toLowerCase())),
    strict.replaceAll("%", "%25"),
  ];
}

function escapedForms(text: string): string[] {
  const json = jsonEscaped(text);
  const ascii = json.replace(/[^ -~]/g, (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`);
  const nested = [json, ascii, json.replaceAll("/", "\\/")];
  // A JSON body may be echoed as text in JSON, which a recording or a message holds as text in JSON again.
  while (nested.length < 3 * DEEPEST_ESCAPE) nested.push(jsonEscaped(nested.at(-3) as string));
  // Curl lines quote for the shell.
  const shell = [text, json].map((form) => form.replaceAll("'", "'\\''"));
  // `console.log` escapes the text in an object like JSON, but in single quotes.
  const logged = json.replaceAll('\\"', '"');
  const quoted = [...shell, logged, logged.replaceAll("'", "\\'")];
  return [...nested, ...quoted, text.replace(/[&<>"']/g, (letter) => HTML[letter] as string)];
}

/** Inside longer data, such as Basic's `user:password`, the encoding depends on where the secret starts. */
function base64Forms(text: string): string[] {
  const bytes = Buffer.from(text);
  const fragments = [0, 1, 2].map((shift) => {
    const encoded = Buffer.concat([Buffer.alloc(shift), bytes]).toString("base64");
    return encoded.slice(Math.ceil((shift * 4) / 3), Math.floor(((shift + bytes.length) * 4) / 3));
  });
  const forms = [bytes.toString("base64"), ...fragments.filter(({ length }) => length >= SHORTEST_FRAGMENT)];
  return [...forms, ...forms.map((form) => form.replaceAll("+", "-").replaceAll("/", "_"))];
}

/** Every way in which a secret may be written in output. */
export function formsOf(secret: string): Set<string> {
  // Reports indent and compare long text line by line.
  const lines = secret
    .split(/\r?\n/)
    .map((line) => line.trim())
    .filter(({ length }) => length >= SHORTEST_FRAGMENT);
  const texts = [...new Set([secret, secret.trim(), ...lines])];
  return new Set(
    texts.flatMap((text) =>
      /^[\w.-]+$/.test(text)
        ? [text, ...base64Forms(text)]
        : [text, ...percentForms(text), ...escapedForms(text), ...base64Forms(text)],
    ),
  );
}
