import { relative, sep } from "node:path";

/** With forward slashes, so that it reads and compares the same on every platform. */
export function relativePath(from: string, to: string): string {
  return relative(from, to).split(sep).join("/");
}

/** A path as messages show it: one that the user's terminal and editor can open. */
export function displayPath(file: string): string {
  return relativePath(process.cwd(), file) || ".";
}
