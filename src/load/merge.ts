import { runFailure } from "../report/merge.ts";
import { addCause, type Cause, type Measurement, shapeOf, sumByName } from "./measurement.ts";
import { Timeline } from "./timeline.ts";

/** Runs that went on side by side, as one. Histograms add up exactly. */
export function mergeMeasurements(parts: readonly Measurement[]): Measurement {
  const first = parts[0] as Measurement;
  const most = (key: "measuredMs" | "medianWaitMs" | "heldUpMs"): number =>
    Math.max(...parts.map((part) => part[key] ?? 0));
  const distinct = <Item>(items: Item[]): Item[] => [
    ...new Map(items.map((item) => [JSON.stringify(item), item])).values(),
  ];
  const timeline = new Timeline();
  const causes: Cause[] = [];
  for (const part of parts) {
    timeline.add(part.timeline);
    for (const { key, count, example } of part.causes) addCause(causes, key, count, () => example);
  }
  const gaps = gapsIn(parts).map((message) => runFailure("IncompleteResults", [{ message }]));
  return {
    ...first,
    runs: parts.flatMap(({ runs }) => runs),
    startedAt: parts.map(({ startedAt }) => startedAt).sort()[0] as string,
    measuredMs: most("measuredMs"),
    medianWaitMs: most("medianWaitMs"),
    heldUpMs: most("heldUpMs"),
    isInterrupted: parts.some(({ isInterrupted }) => isInterrupted),
    operations: sumByName(
      parts.flatMap(({ operations }) => [...operations]),
      shapeOf,
    ),
    scenarios: sumByName(parts.flatMap(({ scenarios }) => [...scenarios])),
    timeline,
    causes,
    failures: distinct([...parts.flatMap(({ failures }) => failures), ...gaps]),
    notices: distinct(parts.flatMap(({ notices }) => notices)),
    warnings: distinct(parts.flatMap(({ warnings }) => warnings)),
    sections: distinct(parts.flatMap(({ sections }) => sections)),
  };
}

/** Why these are not the whole of one load test. */
function gapsIn(parts: readonly Measurement[]): string[] {
  const runs = parts.flatMap((part) => part.runs);
  const shards = runs.flatMap(({ shard }) => shard ?? []);
  const sizes = new Set(runs.map(({ shard }) => shard?.split("/")[1]));
  const gaps: string[] = [];
  if (new Set(runs.map(({ id }) => id)).size < runs.length) gaps.push("one run is among the files twice");
  else if (new Set(shards).size < shards.length) gaps.push("one shard is among the files twice");
  if (sizes.size > 1) gaps.push("the runs were split in different ways");
  if (shards.length > 0 && new Set(parts.map(({ selection }) => selection)).size > 1)
    gaps.push("the shards ran different scenarios");
  // Rates are counted over the longest run, and the report names one load for all.
  if (new Set(parts.map(({ profile }) => `${profile.users} ${profile.rate} ${profile.durationMs}`)).size > 1)
    gaps.push("the runs had different users, rates or durations");
  const size = Number([...sizes][0] ?? 0);
  const missing = Array.from({ length: size }, (_each, index) => `${index + 1}/${size}`).filter(
    (shard) => !shards.includes(shard),
  );
  if (missing.length > 0 && sizes.size === 1) gaps.push(`there are no results of shard ${missing.join(", ")}`);
  return gaps;
}
