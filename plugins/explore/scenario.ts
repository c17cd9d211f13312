import { isMapping, type Mapping } from "runsheet/kit";
import { formatPath, loadLibrary, mapValues, valueAt } from "#helpers";
import { type Client, PLAIN } from "./client.ts";
import { type Draft, type Reply, replaced, type Slot } from "./draft.ts";
import type { Finding } from "./investigate.ts";
import type { CheckName } from "./options.ts";

const SUCCESS = { $gte: 200, $lt: 300 };
const NO_CRASH = { $lt: 500 };
const EXPECTED: Record<CheckName, unknown> = {
  "server-error": NO_CRASH,
  "no-response": NO_CRASH,
  contract: NO_CRASH,
  "undocumented-status": NO_CRASH,
  "invalid-accepted": { $gte: 400, $lt: 500 },
  "missing-auth": { $gte: 300, $lt: 500 },
  "created-unreadable": SUCCESS,
  "deleted-readable": { $in: [403, 404, 410] },
};
const METHOD_ACTIONS = ["get", "post", "put", "patch", "delete", "head", "options"];

/** Text that a scenario takes as it is. */
export function literal(text: string): string {
  return /\{[{%#]/.test(text) ? `{% raw %}${text}{% endraw %}` : text;
}

function mapTexts(data: unknown, change: (text: string) => string): unknown {
  if (typeof data === "string") return change(data);
  if (Array.isArray(data)) return data.map((item) => mapTexts(item, change));
  return isMapping(data) ? mapValues(data, (value) => mapTexts(value, change)) : data;
}

/** Writes a finding as a scenario that names no file, so that it can be moved. */
export class ScenarioWriter {
  readonly #client: Client;
  readonly #replies: readonly Reply[];
  readonly #variables = new Map<Slot, string>();
  #textCount = 0;

  constructor(client: Client, replies: readonly Reply[]) {
    this.#client = client;
    this.#replies = replies;
  }

  text(title: string, { symptom: { check } }: Finding, contexts: readonly string[]): string {
    const isContract = check === "contract" || check === "undocumented-status";
    const steps = this.#replies.flatMap((reply, at) => {
      const isLast = at === this.#replies.length - 1;
      // A request that only prepares must not fail for a bug of its own.
      const prepared = reply.isValid ? SUCCESS : NO_CRASH;
      return this.#steps(reply, isLast ? EXPECTED[check] : prepared, isLast && isContract);
    });
    const isSlow = this.#replies.some(({ error }) => error?.code === "HTTP_TIMEOUT");
    const defaults = { ...PLAIN, ...(isSlow && { timeout: this.#client.timeout }) };
    const scenario = {
      scenario: literal(title),
      ...(isContract && { description: "The spec of [plugins.openapi] checks the last response." }),
      tags: ["explore", check],
      steps: [...contexts.map((use) => ({ use })), { "http.defaults": defaults }, ...steps],
    };
    const yaml = loadLibrary<typeof import("yaml")>("yaml");
    const document = new yaml.Document(scenario, { aliasDuplicateObjects: false });
    yaml.visit(document, {
      Pair(_key, { key, value }) {
        if (/^(expect|fake|tags|http\.defaults)$/.test(String(key)) && yaml.isCollection(value)) value.flow = true;
      },
    });
    return document.toString({ lineWidth: 0, blockQuote: false });
  }

  #nameOf({ key }: Draft): string {
    return `response_${this.#replies.findIndex(({ draft }) => draft.key === key) + 1}`;
  }

  #steps(reply: Reply, status: unknown, contract: boolean): Mapping[] {
    const { draft } = reply;
    const fakes = draft.slots.flatMap((slot) => {
      if (!("fresh" in slot)) return [];
      this.#textCount++;
      const name = `text_${this.#textCount}`;
      this.#variables.set(slot, name);
      return { fake: { model: mapTexts(slot.fresh, literal) }, as: name };
    });
    const deletion = this.#client.deletionFor(reply);
    const name = this.#nameOf(draft);
    const cleanup = deletion && {
      ...(status !== SUCCESS && { skip_if: `${name}.status >= 300` }),
      ...this.#request(deletion, false),
    };
    return [...fakes, { ...this.#request(draft, contract), as: name, expect: { status }, defer: cleanup && [cleanup] }];
  }

  /** The expression for a slot, or nothing where its value is always the same. */
  #expression(slot: Slot): string | undefined {
    if ("fresh" in slot) return this.#variables.get(slot);
    const { part, path } = slot.origin;
    const name = this.#nameOf(slot.from);
    if (part === "location") return `${name}.headers.location.split('/') | last`;
    if (part !== "sent") return formatPath([name, part, ...path]);
    const source = this.#replies.find(({ draft }) => draft.key === slot.from.key)?.draft ?? slot.from;
    const inner = source.slots.find((each) => String(each.path) === String(path));
    return inner && this.#expression(inner);
  }

  /** Each slot goes through the writing of the request as a plain word, which then gives way to its template. */
  #request(draft: Draft, contract: boolean): Mapping {
    const expressions = draft.slots.map((slot) => this.#expression(slot));
    const values = draft.slots.reduce(
      (all, { path }, at) => replaced(all, path, expressions[at] ? `RunsheetSlot${at}x` : valueAt(all, path)),
      draft.values,
    );
    const written = mapTexts(this.#client.target.args({ ...draft, values }), (text) =>
      text
        .split(/RunsheetSlot(\d+)x/)
        .map((piece, at) => (at % 2 === 0 ? literal(piece) : `{{ ${expressions[Number(piece)]} }}`))
        .join(""),
    ) as Mapping;
    const args = { ...written, ...(contract && { contract }) };
    const method = draft.operation.method.toLowerCase();
    return METHOD_ACTIONS.includes(method) ? { [`http.${method}`]: args } : { "http.request": { method, ...args } };
  }
}
