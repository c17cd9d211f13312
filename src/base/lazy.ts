import { createRequire } from "node:module";
import { dirname, join } from "node:path";

const require = createRequire(import.meta.filename);
const packageFolder = dirname(require.resolve("runsheet/package.json"));

/** Loads a dependency at the moment it is needed, without making the caller asynchronous. */
export function loadLibrary<Library>(name: string): Library {
  return require(name) as Library;
}

/** Where a file of a dependency is. */
export function libraryFile(name: string): string {
  return require.resolve(name);
}

/** A file that ships with Runsheet, whether this code runs from source or from the build. */
export function packageFile(...segments: string[]): string {
  return join(packageFolder, ...segments);
}
