// Decides which of Runsheet's variables each of Postman's becomes.
import { isDynamicName, SCOPES, type Scope, VARIABLE } from "runsheet/kit/postman";
import { type Access, parseScript, type Usage, usageOf } from "../script/usage.ts";
import { claim, identifier } from "../text.ts";
import { type Collection, textsOf } from "./collection.ts";
import type { Companions, Definition } from "./companions.ts";

/** One Postman name, with all that is known of it. */
export interface Name {
  name: string;
  /** In each scope, its definitions: one for each environment or row that has it. */
  definitions: Map<Scope, Definition[]>;
  accesses: Access[];
  /** The variable for each scope that it has. They are one and the same unless a script could tell them apart. */
  identifiers: Map<Scope, string>;
  isSplit: boolean;
}

export function namesIn(text: string): string[] {
  return [...text.matchAll(VARIABLE)].map(([, name]) => name as string);
}

/** What a script runs with `eval` is, as a rule, text in a variable or in another script. */
function addEvaluated(usages: readonly Usage[], texts: readonly string[]): void {
  const evaluating = usages.filter(({ referenced }) => referenced.has("eval") || referenced.has("Function"));
  if (evaluating.length === 0) return;
  const hidden = texts
    .filter((text) => /\b(pm|postman)\./.test(text))
    .flatMap((text) => {
      try {
        return usageOf(parseScript(text));
      } catch {
        return [];
      }
    });
  for (const usage of evaluating) {
    usage.accesses.push(...hidden.flatMap(({ accesses }) => accesses.map((each) => ({ ...each, isSure: false }))));
    usage.jumps.push(...hidden.flatMap(({ jumps }) => jumps));
    for (const path of hidden.flatMap(({ paths }) => [...paths])) usage.paths.add(path);
  }
}

function hasScope({ definitions, accesses }: Name, scope: Scope): boolean {
  return definitions.has(scope) || accesses.some((each) => each.scope === scope);
}

/** Replaces each access by a computed name with one for every name that it could reach. */
function spellOut(usage: Usage, names: readonly Name[]): void {
  usage.accesses = usage.accesses.flatMap((access): Access[] => {
    const { scope, name, kind } = access;
    if (name !== undefined) return [access];
    const reached = names.filter(
      (each) => !scope || hasScope(each, scope) || kind === "set" || each.definitions.size === 0,
    );
    return reached.map((each) => ({ scope, kind, name: each.name, isGuessed: true }));
  });
}

function needsSplit({ definitions, accesses }: Name): boolean {
  const active = [...new Set(accesses.flatMap(({ scope }) => scope ?? []))];
  const [only] = active;
  if (only === undefined || active.length > 1) return active.length > 1;
  const others = [...definitions].filter(([scope]) => scope !== only);
  if (others.some(([scope]) => SCOPES.indexOf(scope) < SCOPES.indexOf(only))) return true;
  const isUnset = accesses.some(({ kind }) => kind === "unset");
  const isRead = accesses.some(({ kind, scope }) => kind === "read" && scope === only);
  const showsThrough = !definitions.has(only) && others.some(([, each]) => each.some(({ value }) => value !== ""));
  return others.length > 0 && (isUnset || (isRead && showsThrough));
}

export function gatherNames(collection: Collection, companions: Companions): Map<string, Name> {
  const names = new Map<string, Name>();
  const named = (name: string): Name => {
    const found = names.get(name) ?? {
      name,
      definitions: new Map(),
      accesses: [],
      identifiers: new Map(),
      isSplit: false,
    };
    names.set(name, found);
    return found;
  };
  const values: string[] = [];
  const define = (scope: Scope, definitions: Iterable<[string, Definition]>): void => {
    for (const [name, definition] of definitions) {
      const known = named(name).definitions;
      known.set(scope, known.get(scope) ?? []);
      known.get(scope)?.push(definition);
      if (typeof definition.value === "string" && scope !== "data") values.push(definition.value);
    }
  };
  define("collection", collection.variables);
  for (const environment of companions.environments.values()) define("environment", environment);
  define("globals", companions.globals);
  for (const row of companions.rows ?? [])
    define(
      "data",
      Object.entries(row).map(([name, value]) => [name, { value }]),
    );

  const usages = [...new Set(collection.items.flatMap(({ scripts }) => scripts))].map(({ usage }) => usage);
  const strings = usages.flatMap((usage) => usage.strings);
  addEvaluated(usages, [...values, ...strings]);
  for (const name of [...collection.items.flatMap(textsOf), ...values].flatMap(namesIn))
    if (!isDynamicName(name)) named(name);
  const note = (accesses: readonly Access[]): void => {
    for (const access of accesses)
      if (access.name !== undefined && !isDynamicName(access.name)) named(access.name).accesses.push(access);
  };
  for (const usage of usages) note(usage.accesses);
  const all = [...names.values()];
  for (const usage of usages) spellOut(usage, all);
  for (const usage of usages) note(usage.accesses.filter(({ isGuessed }) => isGuessed));
  return names;
}

/** A name that is an identifier already keeps its spelling. */
export function assignIdentifiers(names: Iterable<Name>, taken: Set<string>): void {
  const isPlain = ({ name }: Name): number => Number(identifier(name) === name);
  const ordered = [...names].toSorted((a, b) => isPlain(b) - isPlain(a));
  const plain = new Map(ordered.map((each) => [each, claim(identifier(each.name), taken)]));
  for (const [each, own] of plain) {
    const scopes = SCOPES.filter((scope) => hasScope(each, scope));
    const main = scopes.includes("environment") ? "environment" : scopes.at(-1);
    each.isSplit = needsSplit(each);
    for (const scope of scopes.length > 0 ? scopes : (["environment"] as const))
      each.identifiers.set(scope, each.isSplit && scope !== main ? claim(`${own}_${scope}`, taken) : own);
  }
}
