import { loadLibrary } from "./lazy.ts";

export function runsheetVersion(): string {
  return loadLibrary<{ version: string }>("runsheet/package.json").version;
}
