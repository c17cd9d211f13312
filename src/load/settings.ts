import { parseDuration } from "../base/duration.ts";
import { InvalidInput, ScenarioMistake } from "../base/errors.ts";
import type { Mapping } from "../base/types.ts";
import { asList, isMapping } from "../base/values.ts";
import type { Config } from "../plan/config.ts";
import { keyOf } from "../plan/flags/definitions.ts";
import { commandLineLayer, type ResolvedFlags, resolveFlags } from "../plan/flags/resolve.ts";
import { positionOf } from "../source/places.ts";
import { LOAD_FLAGS } from "./flags.ts";
import type { Profile } from "./schedule.ts";
import { parseThreshold, type Threshold } from "./thresholds.ts";
import { parsePercent, parseRate } from "./units.ts";

export interface LoadSettings {
  profile: Profile;
  allowsRemote: boolean;
  thresholds: Threshold[];
  baseline?: string;
  /** As a share: 0.25. */
  tolerance: number;
  save?: string;
}

/** The config's `[load]`, under what the command line gives. Throws `InvalidInput`. */
export function readLoadSettings(config: Config, commandLine: Mapping): LoadSettings {
  const given = Object.fromEntries(LOAD_FLAGS.map(({ name }) => [keyOf(name), commandLine[keyOf(name)]]));
  const { operations = {}, ...table } = (config.data.load ?? {}) as Mapping;
  // Either way to give the load replaces the config's.
  if (given.users !== undefined || given.rate !== undefined)
    Object.assign(table, { users: undefined, rate: undefined });
  const flags = resolveFlags(LOAD_FLAGS, [
    { values: table, base: config.root, spell: (key) => key, placeOf: (key) => config.placeOf("load", key) },
    commandLineLayer(given),
  ]);
  const { values } = flags;
  if (values.users !== undefined && values.rate !== undefined)
    throw flags.invalid(
      "rate",
      "cannot stand beside users",
      "give one: users wait for the service, and a rate does not",
    );
  if (given.tolerance !== undefined && values.baseline === undefined)
    throw flags.invalid(
      "tolerance",
      "there is no baseline to compare with",
      "add --baseline and a file that --save wrote",
    );
  const rate = read(flags, "rate", parseRate);
  const fromConfig = (written: unknown, path: string[], subject?: string): Threshold[] =>
    asList(written).map((text) => {
      const position = positionOf(config.placeOf("load", ...path));
      return { ...refusing(() => parseThreshold(String(text), subject), position), position };
    });
  if (!isMapping(operations)) {
    throw InvalidInput.of("operations must be a table", {
      hint: 'write "GET /users/{id}" = "p95 < 50ms" under [load.operations]',
      position: positionOf(config.placeOf("load", "operations")),
    });
  }
  return {
    profile: {
      users: rate === undefined ? ((values.users as number | undefined) ?? 1) : undefined,
      rate,
      durationMs: parseDuration(values.duration),
      rampMs: read(flags, "ramp", parseDuration) ?? 0,
      warmupMs: read(flags, "warmup", parseDuration) ?? 0,
      maxRunning: values.max_running as number,
    },
    allowsRemote: values.allow_remote as boolean,
    thresholds: [
      ...fromConfig(table.threshold, ["threshold"]),
      ...Object.entries(operations).flatMap(([name, written]) => fromConfig(written, ["operations", name], name)),
      ...asList(given.threshold).map((text) => refusing(() => parseThreshold(String(text)))),
    ],
    baseline: values.baseline as string | undefined,
    tolerance: read(flags, "tolerance", parsePercent) as number,
    save: values.save as string | undefined,
  };
}

function refusing<Value>(work: () => Value, position?: Threshold["position"]): Value {
  try {
    return work();
  } catch (error) {
    throw ScenarioMistake.is(error)
      ? InvalidInput.of(error.message, { hint: error.problems[0]?.hint, position })
      : error;
  }
}

function read<Value>(flags: ResolvedFlags, key: string, parse: (text: string) => Value): Value | undefined {
  try {
    return flags.values[key] === undefined ? undefined : parse(flags.values[key] as string);
  } catch (error) {
    throw ScenarioMistake.is(error) ? flags.invalid(key, error.message, error.problems[0]?.hint) : error;
  }
}
