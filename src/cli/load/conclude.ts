import { paintFor, plain } from "../../base/colors.ts";
import { displayPath } from "../../base/paths.ts";
import { checkWritable } from "../../base/write.ts";
import { readLoad, saveLoad } from "../../load/file.ts";
import type { Measurement } from "../../load/measurement.ts";
import { reportGates } from "../../load/report/cases.ts";
import { loadHtml } from "../../load/report/html.ts";
import { formatLoad } from "../../load/report/terminal.ts";
import type { LoadSettings } from "../../load/settings.ts";
import { judge } from "../../load/verdict.ts";
import type { Output } from "../../plugin/output.ts";
import { NODE_REPORTERS, type ReporterChoice, withTerminal } from "../../report/reporters/choices.ts";
import { createReporters, fileSink, isCustom, type ReporterSources } from "../../report/reporters/index.ts";
import { ReporterSet } from "../../report/reporters/set.ts";
import { formatFailure } from "../../report/text/failure.ts";

const EXIT_CODES = { passed: 0, failed: 1, interrupted: 130 };

/**
 * Reads the baseline and tries the files to be written, so that a mistake shows before the load and not after it.
 * Gives a function that judges, saves and reports a measurement, and gives the exit code.
 */
export async function prepareConclusion(
  settings: LoadSettings,
  { choices: asked, sources }: { choices: ReporterChoice[]; sources: ReporterSources },
  verbose: boolean,
  output: Output,
): Promise<(measurement: Measurement) => Promise<number>> {
  const { thresholds, tolerance, save } = settings;
  const baseline = settings.baseline === undefined ? undefined : readLoad(settings.baseline).measurement;
  if (save) checkWritable(save);
  const choices = withTerminal(asked.filter(({ name }) => !NODE_REPORTERS.includes(name)));
  const pages = choices.filter(({ name }) => ["terminal", "html"].includes(name) && !isCustom(name, sources));
  const sinks = pages.map(({ name, file }) => ({ name, sink: file ? fileSink(file) : process.stdout }));
  const others = choices.filter((choice) => !pages.includes(choice));
  const reporters = new ReporterSet(await createReporters(others, sources, process.stdout, { verbose }), (failure) => {
    const shown = output.publish(failure);
    process.stderr.write(`${formatFailure(shown, { paint: plain })}\n`);
    return shown;
  });

  return async (measurement) => {
    const verdict = judge(measurement, { thresholds, baseline, tolerance });
    // A slow run that replaced its own baseline would pass the next time.
    const spoilsBaseline = save === settings.baseline && verdict.status !== "passed";
    if (save && spoilsBaseline)
      verdict.notices.push(`${displayPath(save)} was kept as it is, since this run did not pass`);
    for (const { name, sink } of sinks)
      sink.write(
        name === "html"
          ? loadHtml(measurement, verdict)
          : formatLoad(measurement, verdict, { paint: paintFor(sink), verbose }),
      );
    reportGates(reporters, measurement, verdict);
    await reporters.settle();
    if (save && !spoilsBaseline) saveLoad(save, { measurement, thresholds: thresholds.map(({ text }) => text) });
    return EXIT_CODES[verdict.status] || Number(reporters.failures.length > 0);
  };
}
