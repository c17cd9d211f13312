import { relative, sep } from "node:path";

/** With forward slashes, so that it reads and compares the same on every platform. */
export function relativePath(from: string, to: string): string {
  // Most paths are plainly under the folder, which is much quicker to see than to work out.
  const isUnder = to.startsWith(from + sep) && !to.includes(`${sep}.`) && !to.includes(sep + sep) && !to.endsWith(sep);
  return (isUnder ? to.slice(from.length + 1) : relative(from, to)).replaceAll(sep, "/");
}

/** A path as messages show it: one that the user's terminal and editor can open. */
export function displayPath(file: string): string {
  return relativePath(process.cwd(), file) || ".";
}
