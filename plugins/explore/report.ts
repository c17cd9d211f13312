import { basename, join } from "node:path";
import { displayPath, type Problem, type StepContext, showValue } from "runsheet/kit";
import { responseFor } from "runsheet/kit/openapi";
import { fingerprint, valueAt, writeOutput } from "#helpers";
import { causeOf } from "./causes.ts";
import { differences, fieldName, type Reply } from "./draft.ts";
import type { Explorer } from "./explorer.ts";
import type { Finding } from "./investigate.ts";
import { facetsAt } from "./starts.ts";

const LONGEST_QUOTE = 160;
const MOST_REFUSALS = 3;

type Redact = (text: string) => string;

export function quoted(text: string, redact: Redact): string {
  const line = redact(text).replace(/\s+/g, " ").trim();
  return line.length > LONGEST_QUOTE ? `${line.slice(0, LONGEST_QUOTE)}…` : line;
}

/** The findings of a run, one file for each cause. */
export class FindingFiles {
  readonly lines: string[] = [];
  readonly #folder: string;
  readonly #redact: Redact;
  readonly #files = new Map<string, string>();
  readonly #schemas = new Map<unknown, number>();

  constructor(folder: string, redact: Redact) {
    this.#folder = folder;
    this.#redact = redact;
  }

  /** Operations that give the same schema break it in the same way for one reason. */
  #cause(finding: Finding): string {
    const { draft, status } = finding.replies.at(-1) as Reply;
    const { kind, path = [], keyword } = finding.symptom.violation ?? {};
    const model = responseFor(draft.operation, status)?.content[0]?.model;
    const holder = kind === "body" && facetsAt(model, path.slice(1, -1)).find((facet) => facet.properties);
    if (!holder || path.length < 2) return causeOf(finding);
    const number = this.#schemas.get(holder.properties) ?? this.#schemas.size;
    this.#schemas.set(holder.properties, number);
    return `schema ${number} ${fieldName(path.slice(-1))} ${keyword}`;
  }

  add(finding: Finding, write: (title: string) => string, step: StepContext<unknown>): Problem {
    const { symptom, blamed, replies, isFatal } = finding;
    const last = replies.at(-1) as Reply;
    const { label } = last.draft.operation;
    const isExplained = symptom.check === "invalid-accepted" || blamed.length === 0;
    const fields = blamed.map(fieldName).join(" and ");
    const because = isExplained ? "" : `, depending on ${fields}`;
    const after = isFatal ? ", and then the service takes no more connections" : "";
    const message = `${label} ${quoted(symptom.says, this.#redact)}${because}${after}`;
    const cause = this.#cause(finding);
    const name = `${label} ${symptom.check}`.toLowerCase().replace(/[^a-z\d]+/g, "-");
    const known = this.#files.get(cause);
    const file = known ?? join(this.#folder, `${name.slice(0, 120)}-${fingerprint(causeOf(finding)).slice(0, 6)}.yaml`);
    if (!known) {
      this.#files.set(cause, file);
      writeOutput(file, write(`${label} ${symptom.should}${isExplained ? "" : `, whatever ${fields} may be`}`));
      this.lines.push(`[${symptom.check}] ${message}`, `  ${displayPath(file)}`);
    }
    const sent = replies.map(({ line, draft: { values }, status }) => {
      const body = values.body instanceof Uint8Array ? String(values.body) : showValue(values.body);
      return `${quoted(`${line} ${values.body === undefined ? "" : body}`, this.#redact)} → ${status || "no response"}`;
    });
    step.detail(`requests for ${basename(file)}`, [...sent, quoted(last.text, this.#redact)].join("\n").trim());
    return { message, hint: `${known ? "the same cause as" : "written to"} ${displayPath(file)}` };
  }

  get count(): number {
    return this.#files.size;
  }
}

/** Why an operation never gave a 2xx. */
export function whyUntested({ firstRefusal: reply }: Explorer, wasCutShort: boolean, redact: Redact): string {
  if (!reply && wasCutShort) return "the budget ran out first";
  if (!reply) return "no valid request could be made, or none without harm to data that was there before";
  const { status, text, draft } = reply;
  const guessed = Object.keys(draft.values.path ?? {}).filter(
    (name) => !draft.slots.some(({ path }) => path[0] === "path" && path[1] === name),
  );
  const answer = `${status || "no response"} ${quoted(text, redact)}`.trim();
  if (status === 401 || status === 403) return `${answer}; log in with a context in use, in [plugins.explore]`;
  return guessed.length > 0 ? `${answer}; no operation gave a value for {${guessed.join("}, {")}}` : answer;
}

/** One warning, with the plainest few of the valid requests that were refused. */
export function warnOfRefusals({ refused }: Explorer, step: StepContext<unknown>, redact: Redact): void {
  const byField = new Map<string, string>();
  for (const { reply, base } of refused) {
    const [path, ...others] = differences(reply.draft, base);
    if (!path || others.length > 0 || byField.has(fieldName(path))) continue;
    const value = quoted(showValue(valueAt(reply.draft.values, path)), redact);
    byField.set(fieldName(path), `${fieldName(path)} = ${value} gave ${reply.status}`);
  }
  if (byField.size === 0) return;
  const more = byField.size > MOST_REFUSALS ? `; and ${byField.size - MOST_REFUSALS} more fields` : "";
  step.warn({
    rule: "valid-refused",
    message: `valid input was refused: ${[...byField.values()].slice(0, MOST_REFUSALS).join("; ")}${more}`,
    hint: "if the service is right, put its rule in the document",
  });
}
