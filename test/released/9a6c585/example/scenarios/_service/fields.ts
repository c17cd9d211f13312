import { Refusal, type Request } from "./router.ts";

type Fields = Record<string, unknown>;

export function fieldsOf(request: Request): Fields {
  try {
    const parsed: unknown = JSON.parse(request.body);
    if (typeof parsed === "object" && parsed !== null && !Array.isArray(parsed)) return parsed as Fields;
  } catch {
    // Broken JSON gets the same answer as JSON of the wrong kind.
  }
  throw new Refusal(400, "the body must be a JSON object");
}

export function textField(fields: Fields, name: string, shortest = 1, longest = 1000): string {
  const value = fields[name];
  if (value === undefined) throw new Refusal(400, `${name} is required`, name);
  if (typeof value !== "string") throw new Refusal(400, `${name} must be text`, name);
  const { length } = [...value];
  if (length < shortest || length > longest) {
    throw new Refusal(400, `${name} must have ${shortest} to ${longest} characters`, name);
  }
  return value;
}
