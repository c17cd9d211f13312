import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { InvalidInput } from "../base/errors.ts";
import { displayPath } from "../base/paths.ts";
import { isMapping } from "../base/values.ts";

const PLUGIN_FILE = /\.([cm]?[jt]s|toml|ya?ml)$/i;
const NOT_A_PLUGIN = /^[._]|^node_modules$|\.(d|test|spec)\.[cm]?[jt]s$/i;

export function isPhraseFile(file: string): boolean {
  return /\.(toml|ya?ml)$/i.test(file);
}

/** The file behind an entry of `[project] plugins`: a path from the project's folder, or an npm package. */
export function resolvePlugin(entry: string, root: string): string {
  const path = resolve(root, entry);
  const local = statSync(path, { throwIfNoEntry: false })?.isFile() ? path : indexOf(path);
  const found = local ?? resolvePackage(entry, root);
  if (found) return found;
  const isPath = PLUGIN_FILE.test(entry) || entry.startsWith(".");
  throw InvalidInput.of(`cannot find the plugin "${entry}"`, {
    hint: isPath ? `there is no file ${displayPath(path)}` : `install it with: npm install --save-dev ${entry}`,
  });
}

/** The plugin files in a folder, and the index files of its subfolders. */
export function pluginsIn(folder: string): string[] {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) {
    throw InvalidInput.of(`there is no plugin folder ${displayPath(folder)}`);
  }
  return readdirSync(folder)
    .filter((name) => !NOT_A_PLUGIN.test(name))
    .sort()
    .flatMap((name) => (PLUGIN_FILE.test(name) ? join(folder, name) : (indexOf(join(folder, name)) ?? [])));
}

function indexOf(folder: string): string | undefined {
  return ["ts", "mts", "js", "mjs", "cjs", "toml"].map((type) => join(folder, `index.${type}`)).find(existsSync);
}

function resolvePackage(name: string, root: string): string | undefined {
  const finder = createRequire(join(root, "package.json")).resolve;
  try {
    return finder(name);
  } catch {
    // Node resolves from another folder only as `require` would, which misses a package that exports for `import` alone.
    const [, packageName = "", subpath = ""] = /^((?:@[^/]+\/)?[^/]+)(.*)$/.exec(name) ?? [];
    const manifest = finder
      .paths(name)
      ?.map((modules) => join(modules, packageName, "package.json"))
      .find(existsSync);
    if (!manifest) return undefined;
    let target: unknown = JSON.parse(readFileSync(manifest, "utf8")).exports;
    while (isMapping(target)) target = target[`.${subpath}`] ?? target.node ?? target.import ?? target.default;
    return typeof target === "string" ? resolve(manifest, "..", target) : undefined;
  }
}
