import { isUtf8 } from "node:buffer";
import { maskData, maskText, REDACTED, REDACTED_NUMBER } from "../../base/credentials.ts";
import { isMapping } from "../../base/values.ts";
import { SecretSet, type Span } from "./secret-set.ts";
import { readingsOf } from "./unescape.ts";

const DEEPEST_DATA = 100;
/** Once bounded, between this many and twice as many recent secrets are known. */
const GENERATION = 2000;
const JSON_SCALAR = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/g;

function isJson(text: string): boolean {
  if (!/^\s*[{[]/.test(text)) return false;
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** Hides the secrets that it was told of, and whatever stands under a credential's name. */
export class Redactor {
  /** Off under `--no-redact`. */
  isOn = true;
  /** Goes up with each new secret. */
  revision = 0;
  readonly #kept = new SecretSet();
  #recent: [newer: SecretSet, older: SecretSet] | undefined;

  /** Takes text, a number, or every one of those inside a list or mapping. */
  add(value: unknown, depth = 0): void {
    if ((Array.isArray(value) || isMapping(value)) && depth < DEEPEST_DATA)
      for (const each of Object.values(value)) this.add(each, depth + 1);
    if (!["string", "number", "bigint"].includes(typeof value) && !Buffer.isBuffer(value)) return;
    const secret = String(value);
    if (secret.trim() === "" || this.#kept.has(secret) || this.#recent?.[0].has(secret)) return;
    if (this.#recent && this.#recent[0].size >= GENERATION) this.#recent = [new SecretSet(), this.#recent[0]];
    (this.#recent?.[0] ?? this.#kept).add(secret);
    this.revision++;
  }

  /** Whether it was told of this very value, even if it hides nothing. */
  knows(value: string): boolean {
    return [this.#kept, ...(this.#recent ?? [])].some((set) => set.has(value));
  }

  /** From now on a new secret is forgotten once thousands have been added since it was last added. */
  bound(): void {
    this.#recent ??= [new SecretSet(), new SecretSet()];
  }

  /** Text that is JSON stays JSON. */
  redact(text: string): string {
    if (!this.isOn) return text;
    const masked = maskText(text);
    const hidden = this.replaceKnown(masked);
    if (hidden === masked || !isJson(masked)) return hidden;
    const byValue = masked.replace(JSON_SCALAR, (token) => this.#redactScalar(token));
    // A secret that is itself JSON spans several values, and hiding it comes before keeping the text valid.
    const spanning = this.#find(byValue, false).filter(([start, end]) => /[",]/.test(byValue.slice(start, end)));
    return spanning.length > 0 ? hidden : byValue;
  }

  /** A copy of data. `name` is the field or variable that holds it. */
  redactData(data: unknown, name = ""): unknown {
    return this.isOn ? this.#withoutKnown(maskData(data, name)) : data;
  }

  #withoutKnown(data: unknown): unknown {
    if (typeof data === "string") return this.replaceKnown(data);
    if (typeof data === "number" || typeof data === "bigint")
      return this.#find(String(data), true).length > 0 ? REDACTED : data;
    if (Array.isArray(data)) return data.map((item) => this.#withoutKnown(item));
    if (!isMapping(data)) return data;
    return Object.fromEntries(
      Object.entries(data).map(([key, value]) => [this.replaceKnown(key), this.#withoutKnown(value)]),
    );
  }

  /** Bytes that are not text keep their length. */
  redactBytes(bytes: Buffer): Buffer {
    if (isUtf8(bytes)) return Buffer.from(this.redact(bytes.toString()));
    return Buffer.from(
      this.replaceKnown(bytes.toString("latin1"), (hidden) => "*".repeat(hidden.length), false),
      "latin1",
    );
  }

  #redactScalar(token: string): string {
    if (!token.startsWith('"')) return this.replaceKnown(token) === token ? token : JSON.stringify(REDACTED_NUMBER);
    if (this.#find(token, true).length === 0) return token;
    const value = JSON.parse(token) as string;
    return JSON.stringify(isJson(value) ? this.redact(value) : this.replaceKnown(value));
  }

  /** Replaces only the secrets that it was told of. */
  replaceKnown(text: string, mask: (hidden: string) => string = () => REDACTED, withShort = true): string {
    return replaceSpans(text, this.#find(text, withShort), mask);
  }

  #find(text: string, withShort: boolean): Span[] {
    if (!this.isOn || this.revision === 0) return [];
    const sets = [this.#kept, ...(this.#recent ?? [])];
    const found = readingsOf(text).flatMap(({ text: reading, originOf }) =>
      sets.flatMap((set) => set.find(reading, withShort)).map(([start, end]): Span => [originOf(start), originOf(end)]),
    );
    // Text may pass here twice, and a secret may be "red" or "acted".
    const isInMark = ([start, end]: Span): boolean =>
      end - start <= REDACTED.length &&
      text.slice(Math.max(0, end - REDACTED.length), start + REDACTED.length).includes(REDACTED);
    return found.filter((span) => !isInMark(span)).sort(([a], [b]) => a - b);
  }
}

/** Spans that overlap are hidden as one, so that no tail of either shows. */
function replaceSpans(text: string, spans: readonly Span[], mask: (hidden: string) => string): string {
  const merged: Span[] = [];
  for (const [start, end] of spans) {
    const last = merged.at(-1);
    if (last && start < last[1]) last[1] = Math.max(last[1], end);
    else merged.push([start, end]);
  }
  const parts = merged.map(
    ([start, end], index) => text.slice(merged[index - 1]?.[1] ?? 0, start) + mask(text.slice(start, end)),
  );
  return parts.join("") + text.slice(merged.at(-1)?.[1] ?? 0);
}
