import { extname } from "node:path";
import { loadLibrary } from "./lazy.ts";

/** The media type that a file's extension suggests. */
export function mediaTypeOf(fileName: string): string | undefined {
  return loadLibrary<typeof import("mime-types")>("mime-types").lookup(extname(fileName)) || undefined;
}
