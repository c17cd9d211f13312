import type { Mapping } from "../../base/types.ts";
import { readLoad } from "../../load/file.ts";
import { mergeMeasurements } from "../../load/merge.ts";
import { readLoadSettings } from "../../load/settings.ts";
import { parseThreshold } from "../../load/thresholds.ts";
import { readSettings } from "../../plan/project.ts";
import type { Output } from "../../plugin/output.ts";
import { prepareConclusion } from "./conclude.ts";

/** `runsheet report` on saved load tests. `given` holds only the flags that were typed. */
export async function reportLoad(
  files: readonly string[],
  given: Mapping,
  reporters: Parameters<typeof prepareConclusion>[1],
  output: Output,
): Promise<number> {
  const saved = files.map(readLoad);
  const { config } = readSettings({
    options: { config: given.config, profile: given.profile },
    starts: [process.cwd()],
  });
  const settings = readLoadSettings(config, given);
  // A job that merges may have no config, so the thresholds of the runs themselves hold too.
  const all = [...saved.flatMap((each) => each.thresholds.map((text) => parseThreshold(text))), ...settings.thresholds];
  const thresholds = [...new Map(all.map((threshold) => [threshold.text, threshold])).values()];
  // The config's file to save in is one of those being read.
  const save = given.save === undefined ? undefined : settings.save;
  const conclude = await prepareConclusion(
    { ...settings, thresholds, save },
    reporters,
    given.verbose === true,
    output,
  );
  return conclude(mergeMeasurements(saved.map(({ measurement }) => measurement)));
}
