import { isCredentialName } from "#helpers";
import { inBody, inField, inHeader, inUrl, type Replace } from "../credentials.ts";
import { claim, identifier } from "../text.ts";
import type { Auth, Collection } from "./collection.ts";

/** Moves each credential that is typed into a request to a secret variable of the collection. */
export function moveCredentials({ items, variables }: Collection, namesInUse: Iterable<string>): void {
  const taken = new Set(namesInUse);
  const names = new Map<string, string>();
  const replace: Replace = (wanted, value) => {
    if (value === "" || value.includes("{{")) return value;
    const name = names.get(value) ?? claim(identifier(wanted), taken);
    names.set(value, name);
    variables.set(name, { value, type: "secret" });
    return `{{${name}}}`;
  };
  for (const { type, fields } of new Set(items.flatMap(({ auth }): Auth[] => (auth ? [auth] : [])))) {
    for (const [key, value] of fields) {
      const isKey =
        type === "apikey"
          ? key === "value"
          : /^(password|token|(access|secret|auth)Key|\w+Secret|(access|session|refresh)Token)$/.test(key);
      if (
        isKey ||
        (type !== "apikey" && key !== "addTokenTo" && isCredentialName(key, value) && /secret|private/i.test(key))
      )
        fields.set(key, replace(type === "apikey" ? "api_key" : key, value));
    }
  }
  for (const { request } of items) {
    const { body } = request;
    request.url = inUrl(request.url, replace);
    for (const header of request.headers) header.value = inHeader(header.key, header.value, replace);
    for (const field of body && "fields" in body ? body.fields : [])
      field.value = inField(field.key, field.value, replace);
    if (body?.mode === "raw")
      body.raw = /^[\w%.-]+=\S*$/.test(body.raw) ? inUrl(body.raw, replace) : inBody(body.raw, replace);
    if (body?.mode === "graphql") body.variables = inBody(body.variables, replace);
  }
}
