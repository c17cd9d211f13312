import { pathToFileURL } from "node:url";
import type { DataPath, Mapping } from "../../base/types.ts";

/** What `#` means in one part of a file: the whole of it, or a schema with an `$id` of its own. */
export interface IdScope {
  uri: string;
  path: DataPath;
  anchors: Map<string, DataPath>;
  dynamicAnchors: Map<string, DataPath>;
}

/** What stands under these is data, in which `$id` means nothing. */
const DATA = /^(examples?|default|const|enum|x-.*)$/;
/** The keys under these are names, so one may well be `default`. */
const NAMING = /^(properties|patternProperties|dependentSchemas|dependencies|\$defs|definitions|schemas|responses)$/;

/** Without its fragment. An address that cannot be joined to the base stands for itself. */
export function absoluteUri(address: string, base: string): string {
  return (URL.canParse(address, base) ? new URL(address, base).href : address).replace(/#.*/s, "");
}

/** The `$id`s and anchors of one file, or of one schema written in place. */
export class IdScopes {
  readonly whole: IdScope;
  readonly #all: IdScope[] = [];

  constructor(root: unknown, file: string) {
    this.whole = this.#open(pathToFileURL(file).href, []);
    this.#visit(root, [], this.whole, false);
  }

  named(uri: string): IdScope | undefined {
    const found = this.#all.filter((scope) => scope.uri === uri && scope !== this.whole);
    // One under a keyword that nobody knows may be mere data.
    return found.findLast(({ path }) => NAMING.test(String(path.at(-2)))) ?? found.at(-1);
  }

  /** The innermost one that holds a place. */
  around(path: DataPath): IdScope {
    const holds = (scope: IdScope): boolean => scope.path.every((key, index) => key === String(path[index]));
    return this.#all.findLast(holds) as IdScope;
  }

  #open(uri: string, path: DataPath): IdScope {
    const scope = { uri, path: [...path], anchors: new Map(), dynamicAnchors: new Map() };
    this.#all.push(scope);
    return scope;
  }

  #visit(value: unknown, path: string[], outer: IdScope, holdsNames: boolean): void {
    if (typeof value !== "object" || value === null) return;
    const { $id, $anchor, $dynamicAnchor } = value as Mapping;
    const [address, oldAnchor] = typeof $id === "string" ? $id.split("#") : [];
    const scope = address ? this.#open(absoluteUri(address, outer.uri), path) : outer;
    for (const name of [$anchor, $dynamicAnchor, oldAnchor]) {
      if (typeof name === "string" && !scope.anchors.has(name)) scope.anchors.set(name, [...path]);
    }
    if (typeof $dynamicAnchor === "string") scope.dynamicAnchors.set($dynamicAnchor, [...path]);
    for (const key of Object.keys(value)) {
      const child = (value as Mapping)[key];
      if (typeof child !== "object" || (!holdsNames && DATA.test(key))) continue;
      path.push(key);
      this.#visit(child, path, scope, !holdsNames && NAMING.test(key));
      path.pop();
    }
  }
}
