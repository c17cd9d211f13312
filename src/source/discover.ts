import { type Dirent, readdirSync, realpathSync, type Stats, statSync } from "node:fs";
import { join, sep } from "node:path";
import { InvalidInput, messageOf } from "../base/errors.ts";
import { displayPath } from "../base/paths.ts";

/**
 * The files under a folder that have one of the extensions, in any letter case, in an order that is the same on every
 * machine. Names that start with _ or . are passed over. Throws `InvalidInput`.
 */
export function findFiles(
  folder: string,
  extensions: readonly string[],
  passedOver = /^[._]|^node_modules$/,
): string[] {
  const found: string[] = [];
  const linked = new Set<string>();
  const visit = (path: string, real: string, above: readonly string[]): void => {
    for (const entry of entriesOf(path)) {
      if (passedOver.test(entry.name)) continue;
      const child = path + sep + entry.name;
      const kind = entry.isSymbolicLink() ? follow(child) : entry;
      if (kind.isFile() && extensions.some((extension) => entry.name.toLowerCase().endsWith(extension)))
        found.push(child);
      if (!kind.isDirectory()) continue;
      const target = entry.isSymbolicLink() ? realpathSync(child) : join(real, entry.name);
      if ([...above, real].some((each) => (each + sep).startsWith(target + sep))) throw loop(child);
      // Links to one folder from many places could otherwise multiply without end.
      if (entry.isSymbolicLink()) {
        if (linked.has(target)) continue;
        linked.add(target);
      }
      visit(child, target, [...above, real]);
    }
  };
  visit(folder, realpathSync(folder), []);
  return found;
}

function loop(link: string): InvalidInput {
  return InvalidInput.of(`${displayPath(link)} is a symlink loop`, {
    hint: "remove the link, or start its name with _",
  });
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  } catch (error) {
    throw InvalidInput.of(`cannot read the folder ${displayPath(folder)}: ${messageOf(error)}`);
  }
}

function follow(link: string): Stats {
  try {
    return statSync(link);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ELOOP") throw loop(link);
    throw InvalidInput.of(`${displayPath(link)} is a symlink that leads nowhere`, { hint: "mend it or remove it" });
  }
}
