import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { ScenarioMistake } from "../base/errors.ts";
import { displayPath } from "../base/paths.ts";
import { didYouMean } from "../base/suggest.ts";
import type { Mapping } from "../base/types.ts";
import { kindName } from "../base/values.ts";
import { decodeUtf16, readText } from "./text.ts";

export type UserFunction = (...args: unknown[]) => unknown;

// Loader hooks belong to the process, so the record that they are installed does too.
const TYPESCRIPT_HOOKS: unique symbol = Symbol.for("runsheet.typescriptHooks");

async function registerTsx(): Promise<void> {
  const [esm, cjs] = await Promise.all([import("tsx/esm/api"), import("tsx/cjs/api")]);
  esm.register();
  cjs.register();
}

/** The URL to import a file by, with whatever loaders it needs in place. */
async function prepare(file: string): Promise<string> {
  const isTypeScript = /\.[cm]?tsx?$/i.test(file);
  const usualName = file.replace(/\.\w+$/, (extension) => extension.toLowerCase());
  const url = pathToFileURL(usualName).href;
  const holder = process as { [TYPESCRIPT_HOOKS]?: Promise<void> };
  if (usualName === file && decodeUtf16(readFileSync(file)) === undefined) {
    if (!isTypeScript) return url;
    holder[TYPESCRIPT_HOOKS] ??= registerTsx();
    await holder[TYPESCRIPT_HOOKS];
    return url;
  }
  // Node reads neither UTF-16 nor an extension in capitals. tsx comes again, since the last hook added is asked first.
  (await import("./provide-module.ts")).provideModule(url, readText(file).text);
  if (isTypeScript) await registerTsx();
  return url;
}

/** Imports a user's JavaScript or TypeScript file. CommonJS exports are lifted out of `default`. */
export async function importModule(file: string): Promise<Mapping> {
  const exported = (await import(await prepare(file))) as Mapping;
  const common = exported.default as Mapping | undefined;
  if (common?.__esModule) return { ...common };
  return typeof common === "object" ? { ...common, ...exported } : exported;
}

/** Splits `./file.ts#name`. With no name it means the default export. Throws when the file is missing. */
export function findFunction(reference: string, resolvePath: (path: string) => string): { file: string; name: string } {
  // A folder may have "#" in its name, but an export cannot have "/" or "." in its own.
  const [, path = reference, name = "default"] = /^(.+)#([^#/\\.]+)$/.exec(reference) ?? [];
  const file = resolve(resolvePath(path));
  if (!existsSync(file)) {
    throw new ScenarioMistake(`there is no file ${displayPath(file)}`, {
      hint: 'write "./file.ts#name", relative to this file',
    });
  }
  return { file, name };
}

export function exportedFunction(exported: Mapping, name: string, file: string): UserFunction {
  const found = Object.hasOwn(exported, name) ? exported[name] : undefined;
  if (typeof found === "function") return found as UserFunction;
  if (found !== undefined)
    throw new ScenarioMistake(`"${name}" in ${displayPath(file)} is ${kindName(found)}, not a function`);
  const functions = Object.keys(exported).filter((key) => typeof exported[key] === "function");
  throw new ScenarioMistake(`${displayPath(file)} does not export "${name}"`, { hint: didYouMean(name, functions) });
}
