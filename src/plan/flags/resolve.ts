import { resolve } from "node:path";
import { parseDuration } from "../../base/duration.ts";
import { InvalidInput, ScenarioMistake } from "../../base/errors.ts";
import { showValue } from "../../base/json.ts";
import { didYouMean } from "../../base/suggest.ts";
import type { Mapping, Place } from "../../base/types.ts";
import { asList } from "../../base/values.ts";
import { Diagnostics } from "../../source/diagnostics.ts";
import { aimed, positionOf } from "../../source/places.ts";
import { type Flag, keyOf } from "./definitions.ts";

/** One source of flag values: the config's `[run]`, the argument of `register`, or a command line. */
export interface FlagLayer {
  values: Mapping;
  /** The folder that its paths are relative to. */
  base: string;
  /** How its user spells the flag with this key. */
  spell(key: string): string;
  placeOf?(key: string): Place;
}

export interface ResolvedFlags<Values = Mapping> {
  values: Values;
  /** Where the config sets a flag, unless something else overrides it. */
  placeOf(key: string): Place | undefined;
  /** An error about a flag's value, which points at the config when it was set there. */
  invalid(key: string, message: string, hint?: string): InvalidInput;
}

export function commandLineLayer(values: Mapping): FlagLayer {
  return { values, base: process.cwd(), spell: (key) => `--${key.replaceAll("_", "-")}` };
}

/** Checks every layer and lays them over the defaults, lowest first. With `lenient`, unknown keys are passed over. */
export function resolveFlags<Values = Mapping>(
  flags: readonly Flag[],
  layers: readonly FlagLayer[],
  lenient = false,
): ResolvedFlags<Values> {
  const byKey = new Map(flags.map((flag) => [keyOf(flag.name), flag]));
  const values: Mapping = {};
  for (const [key, flag] of byKey)
    values[key] = flag.default ?? (flag.repeatable ? [] : flag.value ? undefined : false);
  const origins = new Map<string, { layer: FlagLayer; typed: string }>();
  const placeOf = (key: string): Place | undefined => {
    const origin = origins.get(key);
    return origin?.layer.placeOf?.(origin.typed);
  };
  const invalid = (key: string, message: string, hint?: string): InvalidInput => {
    const { layer = commandLineLayer({}), typed = key } = origins.get(key) ?? {};
    const place = placeOf(key);
    return InvalidInput.of(`${layer.spell(typed)}: ${message}`, { hint, position: place && positionOf(place) });
  };

  const diagnostics = new Diagnostics();
  for (const layer of layers) {
    for (const [typed, given] of Object.entries(layer.values)) {
      const key = keyOf(typed);
      const flag = byKey.get(key);
      if (given === undefined || (!flag && lenient)) continue;
      if (!flag) {
        const place = layer.placeOf?.(typed);
        const position = place && positionOf(aimed(place, "key"));
        diagnostics.add({
          severity: "error",
          message: `unknown option "${typed}"`,
          hint: didYouMean(key, byKey.keys()),
          position,
        });
        continue;
      }
      origins.set(key, { layer, typed });
      try {
        const list = (flag.repeatable ? asList(given) : [given]).map((each) => readValue(flag, each, layer.base));
        values[key] = flag.addsUp ? [...(values[key] as unknown[]), ...list] : flag.repeatable ? list : list[0];
      } catch (error) {
        if (!ScenarioMistake.is(error)) throw error;
        diagnostics.absorb(invalid(key, error.message, error.problems[0]?.hint));
      }
    }
  }
  diagnostics.settle();
  return { values: values as Values, placeOf, invalid };
}

function readValue(flag: Flag, given: unknown, base: string): unknown {
  const refuse = (wanted: string, hint?: string): never => {
    throw new ScenarioMistake(`must be ${wanted}, is ${showValue(given)}`, { hint });
  };
  if (flag.value === undefined) return typeof given === "boolean" ? given : refuse("true or false");
  if (typeof given === "boolean" && flag.bare !== undefined) return given ? flag.bare : 0;
  if (flag.type === "integer" || flag.type === "number") {
    const number = typeof given === "string" && /^-?\d+(\.\d+)?$/.test(given) ? Number(given) : given;
    if (typeof number !== "number") return refuse("a number");
    if (flag.type === "integer" && !Number.isInteger(number)) refuse("a whole number");
    return number < (flag.minimum ?? Number.NEGATIVE_INFINITY) ? refuse(`at least ${flag.minimum}`) : number;
  }
  if (flag.isDuration && parseDuration(given) === 0) refuse("longer than nothing");
  if (typeof given !== "string" && typeof given !== "number") return refuse("text");
  const text = String(given);
  if (flag.choices && !flag.choices.includes(text))
    refuse(`one of ${flag.choices.join(", ")}`, didYouMean(text, flag.choices));
  // An unset shell variable gives an empty value, which must not read as "no filter".
  if (text.trim() === "") refuse("some text");
  if (flag.name === "reporter") return text.replace(/(?<==).+/s, (file) => resolve(base, file));
  if (flag.name === "ignore" && !/[\\/]/.test(text) && /[*?]/.test(text)) return text;
  return flag.isPath ? resolve(base, text) : text;
}
