import type { RegisterOptions } from "./adapter/options.ts";

export { formatDuration, parseDuration } from "./base/duration.ts";
export type { Problem } from "./base/errors.ts";
export { ActionError, CheckFailure, InvalidInput, messageOf, ScenarioMistake } from "./base/errors.ts";
export { parseJson, showValue, stringifyJson, toText } from "./base/json.ts";
export { loadLibrary, packageFile } from "./base/lazy.ts";
export { displayPath } from "./base/paths.ts";
export type { Random } from "./base/random.ts";
export { formatSize, parseSize, sizeSchema } from "./base/size.ts";
export { didYouMean } from "./base/suggest.ts";
export type { DataPath, Diagnostic, Mapping, Position, SourceDocument } from "./base/types.ts";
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
} from "./base/values.ts";
export { runsheetVersion } from "./base/version.ts";
export { writeOutput } from "./base/write.ts";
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
export { exportedFunction, findFunction, importModule } from "./source/modules.ts";
export { readDocument } from "./source/read.ts";
export { decodeText, readText } from "./source/text.ts";
export { findProgram } from "./template/globals.ts";
export type { Explanation, TextPart } from "./template/types.ts";
export type { RegisterOptions };

/** Checks the project's scenarios, and registers each selected case with node:test. */
export async function register(options: RegisterOptions = {}): Promise<void> {
  // Plugins import this module too, and need none of the runner.
  await (await import("./adapter/suite.ts")).registerProject(options);
}
