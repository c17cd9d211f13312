import { appendFileSync, lstatSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { InvalidInput, messageOf } from "./errors.ts";
import { displayPath } from "./paths.ts";

/** Writes a file that the user asked for, with its folders. Throws `InvalidInput`. */
export function writeOutput(file: string, text: string): void {
  writing(file, () => writeFileSync(file, text));
}

/** Throws now what `writeOutput` would throw after long work. It makes the folders, and leaves the file as it is. */
export function checkWritable(file: string): void {
  writing(file, () => {
    const isNew = !lstatSync(file, { throwIfNoEntry: false });
    appendFileSync(file, "");
    if (isNew) rmSync(file);
  });
}

function writing(file: string, write: () => void): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    write();
  } catch (error) {
    throw InvalidInput.of(`cannot write ${displayPath(file)}: ${messageOf(error)}`);
  }
}
