import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { InvalidInput, messageOf } from "./errors.ts";
import { displayPath } from "./paths.ts";

/** Writes a file that the user asked for, with its folders. Throws `InvalidInput`. */
export function writeOutput(file: string, text: string): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  } catch (error) {
    throw InvalidInput.of(`cannot write ${displayPath(file)}: ${messageOf(error)}`);
  }
}
