import type { Mapping } from "../../base/types.ts";
import type { Config } from "../config.ts";
import { parseCommandLine, splitWords } from "./command-line.ts";
import { type Flag, PATHS } from "./definitions.ts";
import { commandLineLayer, type FlagLayer } from "./resolve.ts";

export interface FlagSources {
  /** The argument of `register`. */
  options?: Mapping;
  /** The text of RUNSHEET_ARGS. */
  environment?: string;
  argv?: readonly string[];
}

/** Lowest first: the config, `register`, RUNSHEET_ARGS, the command line. */
export function flagLayers(
  sources: FlagSources,
  known: readonly Flag[],
  lenient: boolean,
  config?: Config,
): FlagLayer[] {
  const flags = known.filter((flag) => flag !== PATHS);
  const commandLines = [splitWords(sources.environment ?? ""), sources.argv ?? []];
  const fromConfig: FlagLayer | undefined = config && {
    values: config.data.run ?? {},
    base: config.root,
    spell: (key) => key,
    placeOf: (key) => config.placeOf("run", key),
  };
  return [
    ...(fromConfig ? [fromConfig] : []),
    { values: sources.options ?? {}, base: process.cwd(), spell: (key) => `register({ ${key} })` },
    ...commandLines.map((argv) => commandLineLayer(parseCommandLine(argv, flags, lenient))),
  ];
}
