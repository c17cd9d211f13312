import { messageOf } from "../base/errors.ts";
import type { Attachment, Detail, StepResult } from "../plugin/results.ts";

/** The record of one step while it runs. */
export class Trace {
  label: string;
  readonly action: string | undefined;
  status: StepResult["status"] = "passed";
  summary: string | undefined;
  readonly notes: string[] = [];
  readonly details: [title: string, text: string | (() => string)][] = [];
  readonly attachments: Attachment[] = [];
  readonly steps: Trace[] = [];
  /** What listeners said against the action. It fails the step once its cleanup is registered. */
  readonly objections: Error[] = [];
  /** Its result is suspicious unless something checks it. */
  awaitsCheck = false;
  readonly #started = performance.now();
  #ended: number | undefined;

  constructor(label: string, action?: string) {
    this.label = label;
    this.action = action;
  }

  child(label: string, action?: string): Trace {
    const trace = new Trace(label, action);
    this.steps.push(trace);
    return trace;
  }

  end(status: StepResult["status"]): void {
    this.status = status;
    this.#ended = performance.now();
  }

  /** Runs some work as this step. */
  async around<Result>(work: (trace: Trace) => Promise<Result>): Promise<Result> {
    try {
      const result = await work(this);
      this.end("passed");
      return result;
    } catch (error) {
      this.end("failed");
      throw error;
    }
  }

  get hasNotes(): boolean {
    return this.notes.length > 0 || this.steps.some((step) => step.hasNotes);
  }

  holds(other: Trace): boolean {
    return this === other || this.steps.some((step) => step.holds(other));
  }

  /** Lets go of the requests and responses of a try that no one will look at again. */
  dropDetails(): void {
    this.details.length = 0;
    for (const step of this.steps) step.dropDetails();
  }

  readDetails(): Detail[] {
    return this.details.map(([title, text]) => {
      try {
        return { title, text: String(typeof text === "function" ? text() : text) };
      } catch (error) {
        return { title, text: `could not be shown: ${messageOf(error)}` };
      }
    });
  }

  toResult(withDetails: boolean): StepResult {
    return {
      label: this.label,
      action: this.action,
      status: this.status,
      durationMs: roundedMs((this.#ended ?? performance.now()) - this.#started),
      summary: this.summary,
      notes: [...this.notes],
      details: withDetails ? this.readDetails() : [],
      attachments: [...this.attachments],
      steps: this.steps.map((step) => step.toResult(withDetails)),
    };
  }
}

export function roundedMs(milliseconds: number): number {
  return Math.round(milliseconds * 10) / 10;
}
