import { posix } from "node:path";
import { paintFor } from "../../base/colors.ts";
import { formatDuration } from "../../base/duration.ts";
import type { Reporter, ReporterFactory, Sink } from "../../plugin/reporter.ts";
import type { CaseInfo, CaseResult, RunInfo, RunSummary } from "../../plugin/results.ts";
import { visible } from "../../source/print.ts";
import { formatClosingList, type Gist, gistOf, gistOfFailures } from "../text/closing.ts";
import { formatFailure, formatTitledFailure } from "../text/failure.ts";
import { indented, mark, oneLine, type TextStyle } from "../text/layout.ts";
import { formatAttempt, remarksOf } from "../text/steps.ts";
import { formatCounts, formatExtras } from "../text/summary.ts";

const SLOWEST_SHOWN = 3;
const CLEAR_LINE = "\r\x1b[K";

export const create: ReporterFactory = (sink, { verbose }) =>
  new TerminalReporter(sink, { paint: paintFor(sink), verbose });

class TerminalReporter implements Reporter {
  readonly wantsDetails: boolean;
  readonly isForPeople = true;
  readonly #sink: Sink;
  readonly #style: TextStyle;
  readonly #isLive: boolean;
  readonly #running = new Map<string, string>();
  readonly #failures: string[] = [];
  readonly #gists: Gist[] = [];
  readonly #flaky: string[] = [];
  readonly #skips = new Map<string, number>();
  #slowest: Pick<CaseResult, "title" | "durationMs">[] = [];
  #folder: string | undefined;
  #total = 0;
  #done = 0;

  constructor(sink: Sink, style: TextStyle) {
    this.#sink = sink;
    this.#style = style;
    this.#isLive = Boolean(sink.isTTY) && process.env.TERM !== "dumb";
    this.wantsDetails = Boolean(style.verbose);
  }

  start({ total }: RunInfo): void {
    this.#total += total;
  }

  caseStarted({ id, title }: CaseInfo): void {
    if (!this.#isLive) return;
    this.#running.set(id, title);
    this.#sink.write(CLEAR_LINE + this.#progress());
  }

  #progress(): string {
    const [title = ""] = this.#running.values();
    const more = this.#running.size > 1 ? `(+${this.#running.size - 1}) ` : "";
    const line = `${this.#done}/${Math.max(this.#total, this.#done)} ${more}${title}`;
    // Wrapping is off while it is written, since only one line can be cleared.
    return `\x1b[?7l${this.#style.paint("dim", oneLine(line, (this.#sink.columns || 80) - 1))}\x1b[?7h`;
  }

  caseEnded(result: CaseResult): void {
    const { paint, verbose } = this.#style;
    const { status, durationMs, skipReason = "", attempts } = result;
    const title = visible(result.title);
    this.#done++;
    this.#running.delete(result.id);
    if (status === "skipped") this.#skips.set(skipReason, (this.#skips.get(skipReason) ?? 0) + 1);
    else
      this.#slowest = [...this.#slowest, { title, durationMs }]
        .sort((a, b) => b.durationMs - a.durationMs)
        .slice(0, SLOWEST_SHOWN);
    if (status === "failed") this.#gists.push(gistOf(result));
    if (status === "flaky") this.#flaky.push(title);
    if (status === "failed" || status === "flaky") this.#failures.push(formatTitledFailure(result, this.#style));

    const folder = visible(posix.dirname(result.file));
    const aside =
      status === "skipped"
        ? `skipped: ${oneLine(skipReason, 200)}`
        : `${status === "flaky" ? "flaky, " : ""}${formatDuration(durationMs)}`;
    const inner =
      status !== "passed"
        ? []
        : verbose
          ? attempts.flatMap((attempt) => formatAttempt(attempt, this.#style))
          : remarksOf(attempts).map((remark) => paint("dim", remark));
    const lines = [
      ...(folder === this.#folder ? [] : [paint("bold", folder)]),
      `  ${mark(status, paint)} ${title} ${paint("dim", `(${aside})`)}`,
      ...inner.map((line) => indented(line, "    ")),
    ];
    this.#folder = folder;
    this.#sink.write(this.#isLive ? `${CLEAR_LINE}${lines.join("\n")}\n${this.#progress()}` : `${lines.join("\n")}\n`);
  }

  end(summary: RunSummary, run: RunInfo): void {
    const { paint } = this.#style;
    const listed = (heading: string, lines: string[]): string[] =>
      lines.length > 0 ? [`${heading}:`, ...lines.map((line) => indented(line))] : [];
    const ran = summary.counts.passed + summary.counts.failed + summary.counts.flaky;
    const lists = [
      ...listed(
        "skipped",
        [...this.#skips].map(([reason, count]) => `${count} × ${oneLine(reason, 200)}`),
      ),
      ...listed("flaky", this.#flaky),
      ...listed(
        "slowest",
        ran < 2
          ? []
          : this.#slowest.map(({ title, durationMs }) => `${formatDuration(durationMs).padStart(7)}  ${title}`),
      ),
    ];
    const origin = [run.shard && `shard ${run.shard}`, run.seed && `seed ${run.seed}`].filter(Boolean).join(", ");
    const blocks = [
      ...this.#failures,
      ...summary.failures.map(
        (failure) =>
          `${mark("failed", paint)} ${paint("bold", "the run")}\n${indented(formatFailure(failure, this.#style))}`,
      ),
      lists.join("\n"),
      ...formatExtras(run, summary, this.#style),
      formatClosingList(
        [...this.#gists, ...summary.failures.map((failure) => gistOfFailures("the run", [failure]))],
        paint,
      ),
      `${formatCounts(summary, paint)}${origin && paint("dim", ` (${visible(origin)})`)}`,
    ];
    this.#sink.write(`${this.#isLive ? CLEAR_LINE : ""}\n${blocks.filter(Boolean).join("\n\n")}\n`);
  }
}
