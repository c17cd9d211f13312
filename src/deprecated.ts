// Internals that `runsheet` once exported. Programs may use them, so they stay and keep working. Those that wrap a
// call do so to leave its module unloaded until then.
import * as helpers from "./kit/helpers.ts";

/** @deprecated An internal, and no part of `runsheet/kit`. */
export const asList: typeof helpers.asList = helpers.asList;
/** @deprecated An internal, and no part of `runsheet/kit`. */
export const compilePattern: typeof helpers.compilePattern = helpers.compilePattern;
/** @deprecated An internal, and no part of `runsheet/kit`. */
export const COPY: typeof helpers.COPY = helpers.COPY;
/** @deprecated An internal, and no part of `runsheet/kit`. */
export const copyData: typeof helpers.copyData = helpers.copyData;
/** @deprecated An internal, and no part of `runsheet/kit`. */
export const decodeText: typeof helpers.decodeText = helpers.decodeText;
/** @deprecated An internal, and no part of `runsheet/kit`. */
export const describeProblem: typeof helpers.describeProblem = (...args) => helpers.describeProblem(...args);
/** @deprecated An internal, and no part of `runsheet/kit`. */
export const exportedFunction: typeof helpers.exportedFunction = (...args) => helpers.exportedFunction(...args);
/** @deprecated An internal, and no part of `runsheet/kit`. */
export const findFiles: typeof helpers.findFiles = helpers.findFiles;
/** @deprecated An internal, and no part of `runsheet/kit`. */
export const findFunction: typeof helpers.findFunction = (...args) => helpers.findFunction(...args);
/** @deprecated An internal, and no part of `runsheet/kit`. */
export const findProgram: typeof helpers.findProgram = helpers.findProgram;
/** @deprecated An internal, and no part of `runsheet/kit`. */
export const formatPath: typeof helpers.formatPath = helpers.formatPath;
/** @deprecated An internal, and no part of `runsheet/kit`. */
export const formatSection: typeof helpers.formatSection = helpers.formatSection;
/** @deprecated An internal, and no part of `runsheet/kit`. */
export const importModule: typeof helpers.importModule = (...args) => helpers.importModule(...args);
/** @deprecated An internal, and no part of `runsheet/kit`. */
export const kindName: typeof helpers.kindName = helpers.kindName;
/** @deprecated An internal, and no part of `runsheet/kit`. */
export const loadLibrary: typeof helpers.loadLibrary = helpers.loadLibrary;
/** @deprecated An internal, and no part of `runsheet/kit`. */
export const mapValues: typeof helpers.mapValues = helpers.mapValues;
/** @deprecated An internal, and no part of `runsheet/kit`. */
export const packageFile: typeof helpers.packageFile = helpers.packageFile;
/** @deprecated An internal, and no part of `runsheet/kit`. */
export const runsheetVersion: typeof helpers.runsheetVersion = helpers.runsheetVersion;
/** @deprecated An internal, and no part of `runsheet/kit`. */
export const setKey: typeof helpers.setKey = helpers.setKey;
/** @deprecated An internal, and no part of `runsheet/kit`. */
export const valueAt: typeof helpers.valueAt = helpers.valueAt;
/** @deprecated An internal, and no part of `runsheet/kit`. */
export const writeOutput: typeof helpers.writeOutput = helpers.writeOutput;
