import type { RegisterOptions } from "./adapter/options.ts";

export { compilePattern } from "./match/pattern.ts";
export { describeProblem } from "./match/schema/describe.ts";
export type {
  Direction,
  JsonSchema,
  MatcherDefinition,
  ModelReference,
  Models,
  SchemaProblem,
  Validate,
} from "./match/types.ts";
export type * from "./plugin/definition.ts";
export { definePlugin } from "./plugin/definition.ts";
export type * from "./plugin/events.ts";
export type * from "./plugin/http-exchange.ts";
export { REDACTED } from "./plugin/output.ts";
export type * from "./plugin/results.ts";
export type * from "./plugin/step.ts";
export { formatSection } from "./report/text/summary.ts";
export { findFiles } from "./source/discover.ts";
export { formatDuration, parseDuration } from "./source/duration.ts";
export type { Problem } from "./source/errors.ts";
export { ActionError, CheckFailure, InvalidInput, messageOf, ScenarioMistake } from "./source/errors.ts";
export { parseJson, showValue, stringifyJson, toText } from "./source/json.ts";
export { loadLibrary, packageFile } from "./source/lazy.ts";
export { exportedFunction, findFunction, importModule } from "./source/modules.ts";
export { displayPath } from "./source/paths.ts";
export type { Random } from "./source/random.ts";
export { readDocument } from "./source/read.ts";
export { formatSize, parseSize, sizeSchema } from "./source/size.ts";
export { didYouMean } from "./source/suggest.ts";
export { decodeText, readText } from "./source/text.ts";
export type { DataPath, Diagnostic, Mapping, Position, SourceDocument } from "./source/types.ts";
export {
  asList,
  COPY,
  copyData,
  formatPath,
  isMapping,
  kindName,
  mapValues,
  setKey,
  valueAt,
} from "./source/values.ts";
export { runsheetVersion } from "./source/version.ts";
export { writeOutput } from "./source/write.ts";
export { findProgram } from "./template/globals.ts";
export type { Explanation, TextPart } from "./template/types.ts";
export type { RegisterOptions };

/** Checks the project's scenarios, and registers each selected case with node:test. */
export async function register(options: RegisterOptions = {}): Promise<void> {
  // Plugins import this module too, and need none of the runner.
  await (await import("./adapter/suite.ts")).registerProject(options);
}
