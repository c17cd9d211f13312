// Writes imported text into templates and expressions so that it stays text.

const RESERVED = new Set(
  "true false null none not and or in is if else env platform item outcome attempt loop response script flow next reply login".split(
    " ",
  ),
);
const ESCAPES: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

/** Text to keep as it is, or the source of an expression. */
export type Piece = string | { code: string; variable?: string };

/** A template that gives exactly this text. */
export function literal(text: string): string {
  if (!/\{[{%#]|#\}/.test(text)) return text;
  return /endraw/.test(text) || text.endsWith("{")
    ? text.replace(/\{(?=[{%#])|(?<=#)\}/g, "{{ '$&' }}")
    : `{% raw %}${text}{% endraw %}`;
}

/** An expression that gives exactly this text. Braces are parted, since a bare expression may not hold a template. */
export function quoted(text: string): string {
  const escaped = text.replace(/[\\'\n\r\t]/g, (letter) => ESCAPES[letter] ?? `\\${letter}`);
  return escaped.includes("{{") ? `('${escaped.replace(/\{(?=\{)/g, "{' ~ '")}')` : `'${escaped}'`;
}

/** Joins neighbouring texts, and drops empty ones. */
export function joined(pieces: readonly Piece[]): Piece[] {
  const result: Piece[] = [];
  for (const piece of pieces) {
    if (typeof piece === "string" && typeof result.at(-1) === "string") result.push(result.pop() + piece);
    else if (piece !== "") result.push(piece);
  }
  return result;
}

export function template(pieces: readonly Piece[]): string {
  const write = (piece: Piece, index: number, all: Piece[]): string => {
    if (typeof piece !== "string") return `{{ ${piece.code} }}`;
    const braces = index < all.length - 1 ? (/\{*$/.exec(piece)?.[0].length ?? 0) : 0;
    return literal(piece.slice(0, piece.length - braces)) + "{{ '{' }}".repeat(braces);
  };
  return joined(pieces).map(write).join("");
}

/** Data in which every text and key is kept from being read as a template. */
export function literalData(
  data: unknown,
  textAt: (text: string, key: string) => unknown = literal,
  key = "",
): unknown {
  if (typeof data === "string") return textAt(data, key);
  if (Array.isArray(data)) return data.map((item) => literalData(item, textAt, key));
  if (typeof data !== "object" || data === null) return data;
  return Object.fromEntries(
    Object.entries(data).map(([name, each]) => [literal(name), literalData(each, textAt, name)]),
  );
}

export function isPlainKey(key: string): boolean {
  return /^[A-Za-z_]\w*$/.test(key) && !/^(true|false|none|null|not|and|or|in|is|if|else)$/.test(key);
}

function ascii(text: string): string {
  return text.normalize("NFKD").replace(/\p{M}/gu, "");
}

/** A name that a variable may have. */
export function identifier(name: string): string {
  const plain = ascii(name)
    .replace(/\W+/g, "_")
    .replace(/^_+|_+$/g, "");
  if (plain === "") return "variable";
  if (/^\d/.test(plain)) return `v${plain}`;
  return RESERVED.has(plain) || plain in Object.prototype ? `${plain}_value` : plain;
}

/** A name for a file or a folder, with nothing in it that a path, a shell or Windows gives a meaning to. */
export function slug(name: string, fallback: string): string {
  const plain = name
    .normalize("NFC")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, "-");
  const short = [...plain].slice(0, 50).join("").replace(/^-|-$/g, "") || fallback;
  return /^(contexts|models|test|con|prn|aux|nul|(com|lpt)\d)$/.test(short) ? `${short}-${fallback}` : short;
}

/** The wanted name, or the first with a number after it that is free. It is then taken. */
export function claim(wanted: string, taken: Set<string>, numbered = (count: number) => `${wanted}_${count}`): string {
  let name = wanted;
  for (let count = 2; taken.has(name); count++) name = numbered(count);
  taken.add(name);
  return name;
}

/** A title or a label: one line, and never a template. */
export function label(text: string): string {
  return literal(text.replace(/[\s\p{Cc}]+/gu, " ").trim());
}
