import { basename, join } from "node:path";
import { displayPath, type Problem, type StepContext, showValue } from "runsheet/kit";
import { responseFor } from "runsheet/kit/openapi";
import { counted, fingerprint, writeOutput } from "#helpers";
import { causeOf } from "./causes.ts";
import { fieldName, type Reply } from "./draft.ts";
import type { Finding } from "./investigate.ts";
import { OUTAGE } from "./outage.ts";
import { quoted, type Redact } from "./report.ts";
import { facetsAt } from "./starts.ts";
import { isCrash, isUnknownKey, type Symptom } from "./symptoms.ts";

interface Written {
  file: string;
  line: string;
  /** The labels of all that show it. */
  operations: Set<string>;
  scenarios: string[];
}

/** The findings of a run, one file for each cause. */
export class FindingFiles {
  readonly #folder: string;
  readonly #redact: Redact;
  readonly #written = new Map<string, Written>();
  readonly #schemas = new Map<unknown, number>();

  constructor(folder: string, redact: Redact) {
    this.#folder = folder;
    this.#redact = redact;
  }

  /** What operations share breaks in all of them for one reason: a schema, a header, or the code that refuses requests. */
  #sharedCause({ key, violation }: Symptom, { draft, status }: Reply): string {
    const { kind, path = [], keyword } = violation ?? {};
    if ((kind === "status" || kind === "media-type") && status >= 400) return `${kind} ${status}`;
    if (kind === "header" && keyword !== "required") return `${fieldName(path).toLowerCase()} ${keyword}`;
    const model = responseFor(draft.operation, status)?.content[0]?.model;
    const holder = kind === "body" && facetsAt(model, path.slice(1, -1)).find((facet) => facet.properties);
    if (!holder || path.length < 2) return key;
    const number = this.#schemas.get(holder.properties) ?? this.#schemas.size;
    this.#schemas.set(holder.properties, number);
    return `schema ${number} ${isUnknownKey(keyword) ? "" : fieldName(path.slice(-1))} ${keyword}`;
  }

  /** A crash is known only if its operation crashes whatever it is sent. */
  knows(symptom: Symptom, reply: Reply): boolean {
    return this.#written.has(this.#sharedCause(symptom, reply));
  }

  add(finding: Finding, write: (title: string) => string, step: StepContext<unknown>): Problem {
    const { symptom, blamed, replies } = finding;
    const last = replies.at(-1) as Reply;
    const { label } = last.draft.operation;
    const fields = symptom.check === "invalid-accepted" ? "" : blamed.map(fieldName).join(" and ");
    const message = `${label} ${quoted(symptom.says, this.#redact)}${fields && `, depending on ${fields}`}`;
    const cause = isCrash(symptom) ? causeOf(finding) : this.#sharedCause(symptom, last);
    const name = `${label} ${symptom.check}`.toLowerCase().replace(/[^a-z\d]+/g, "-");
    const known = this.#written.get(cause);
    const file =
      known?.file ?? join(this.#folder, `${name.slice(0, 120)}-${fingerprint(causeOf(finding)).slice(0, 6)}.yaml`);
    const written: Written = known ?? {
      file,
      line: `[${symptom.check}] ${message}`,
      operations: new Set(),
      scenarios: [],
    };
    this.#written.set(cause, written);
    written.operations.add(label);
    // Any of the operations that were under way may have brought the service down.
    if (!known || cause === OUTAGE) {
      written.scenarios.push(write(`${label} ${symptom.should}${fields && `, whatever is in ${fields}`}`));
      writeOutput(file, written.scenarios.join("---\n"));
    }
    const sent = replies.map(({ line, draft: { values }, status }) => {
      const body = values.body instanceof Uint8Array ? String(values.body) : showValue(values.body);
      return `${quoted(`${line} ${values.body === undefined ? "" : body}`, this.#redact)} → ${status || "no response"}`;
    });
    step.detail(`requests for ${basename(file)}`, [...sent, quoted(last.text, this.#redact)].join("\n").trim());
    return { message, hint: `${known ? "the same cause as" : "written to"} ${displayPath(file)}` };
  }

  get count(): number {
    return this.#written.size;
  }

  get lines(): string[] {
    return [...this.#written.values()].flatMap(({ file, line, operations: { size } }) => [
      line,
      `  ${displayPath(file)}${size > 1 ? ` (and in ${counted(size - 1, "more operation")})` : ""}`,
    ]);
  }
}
