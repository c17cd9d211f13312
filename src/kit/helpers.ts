// `#helpers`: conveniences that spare the built-in plugins a second copy. They give no power that the kit lacks, and
// are no part of the public interface.
export * from "../base/cached.ts";
export * from "../base/counted.ts";
export { percentDecoded } from "../base/credential-places.ts";
export * from "../base/credentials.ts";
export * from "../base/header-lines.ts";
export * from "../base/lazy.ts";
export * from "../base/loopback.ts";
export * from "../base/media-types.ts";
export * from "../base/paths.ts";
export * from "../base/random.ts";
export * from "../base/shell.ts";
export * from "../base/suggest.ts";
export * from "../base/values.ts";
export * from "../base/version.ts";
export * from "../base/write.ts";
export * from "../base/written.ts";
export * from "../match/models/index.ts";
export { compilePattern } from "../match/pattern.ts";
export { describeProblem } from "../match/schema/describe.ts";
export { formatSection } from "../report/text/summary.ts";
export { findFiles } from "../source/discover.ts";
export { exportedFunction, findFunction, importModule } from "../source/modules.ts";
export { decodeText } from "../source/text.ts";
export { findProgram } from "../template/globals.ts";
export { lastResorts } from "./at-exit.ts";
export { onFile } from "./files.ts";
