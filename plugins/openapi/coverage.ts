import type { ReportSection } from "runsheet/kit";
import type { ApiDocument, ApiOperation, ApiResponse } from "runsheet/kit/openapi";

/** Which of the documented statuses of each operation were reached. */
export class Coverage {
  readonly #reached = new Map<string, boolean>();

  constructor({ operations }: ApiDocument) {
    for (const { label, responses } of operations) {
      // "default" stands for errors that nobody can name, so it counts only where nothing else is documented.
      const statuses = responses.map(({ status }) => status).filter((key) => key !== "default");
      for (const item of statuses.length > 0 ? statuses.map((status) => `${label} ${status}`) : [label])
        this.#reached.set(item, false);
    }
  }

  reach(operation: ApiOperation, response: ApiResponse | undefined): void {
    for (const item of [operation.label, `${operation.label} ${response?.status}`])
      if (this.#reached.has(item)) this.#reached.set(item, true);
  }

  get section(): ReportSection {
    return { title: "API coverage", checklist: [...this.#reached].map(([label, done]) => ({ label, done })) };
  }

  /** What to say if it is below a percentage. */
  shortfall(least: number): string | undefined {
    const percent = ([...this.#reached.values()].filter(Boolean).length * 100) / (this.#reached.size || 1);
    return percent < least
      ? `API coverage is ${Math.floor(percent * 10) / 10}%, below the minimum of ${least}%`
      : undefined;
  }
}
