import type { Mapping } from "runsheet/kit";
import { isDynamicName, type Scope, VARIABLE } from "runsheet/kit/postman";
import { isCredentialName, looksLikeCredential } from "#helpers";
import { isDefined, placeholderOf } from "../script/conditions.ts";
import type { Usage } from "../script/usage.ts";
import {
  asText,
  codeOf,
  type Data,
  data,
  fromJson,
  operand,
  refuse,
  textOf,
  type Value,
  written,
} from "../script/values.ts";
import type { DeclaredVariable, Destination } from "../suite.ts";
import { claim, identifier, joined, type Piece, quoted } from "../text.ts";
import type { Companions, Definition } from "./companions.ts";
import { assignIdentifiers, type Name, namesIn } from "./scopes.ts";

const NATIVE = new Map([
  ["$guid", "uuid()"],
  ["$randomUUID", "uuid()"],
  ["$timestamp", "now() | epoch"],
  ["$isoTimestamp", "now()"],
]);
const DEEPEST = 10;

/** Postman's variables as Runsheet's: how each is read, written and declared. */
export class Variables {
  readonly names: ReadonlyMap<string, Name>;
  readonly #companions: Companions;
  readonly #destination: Destination;
  readonly #taken = new Set(["iteration_index"]);
  /** Those of which a script asks whether they are set. */
  readonly #asked = new Set<string>();

  constructor(names: ReadonlyMap<string, Name>, companions: Companions, destination: Destination) {
    this.names = names;
    this.#companions = companions;
    this.#destination = destination;
    assignIdentifiers(names.values(), this.#taken);
  }

  /** Gives names for what one request's steps keep for themselves. */
  localNames(): (wanted: string) => string {
    const taken = new Set(this.#taken);
    return (wanted) => claim(wanted === "reply" ? wanted : identifier(wanted), taken);
  }

  get hasRows(): boolean {
    return this.#companions.rows !== undefined;
  }

  isWritten(name: string): boolean {
    return this.names.get(name)?.accesses.some(({ kind }) => kind !== "read") ?? false;
  }

  identifierOf(name: string, scope: Scope): string | undefined {
    return this.names.get(name)?.identifiers.get(scope);
  }

  identifiersWritten({ accesses }: Usage): string[] {
    return accesses.flatMap(
      ({ kind, name, scope }) => (kind !== "read" && this.identifierOf(name as string, scope as Scope)) || [],
    );
  }

  /** Without a scope, from the first that has it. */
  read(name: string, scope?: Scope): Data {
    const identifiers = this.names.get(name)?.identifiers ?? refuse(`the variable ${name}`);
    const chain = scope ? [identifiers.get(scope) as string] : [...new Set(identifiers.values())];
    const code = chain.reduceRight(
      (rest, each) => `${each} if ${each} != ${placeholderOf(name)} else ${operand(rest)}`,
    );
    return data(code, { variable: name, onAsked: () => this.#asked.add(name) });
  }

  /** Without a value, the variable is unset. */
  write(name: string, scope: Scope, value: Value | undefined): { name: string; value: () => unknown } {
    const own = this.identifierOf(name, scope) ?? refuse(`the variable ${name}`);
    const type = this.names.get(name)?.definitions.get(scope)?.[0]?.type;
    if (value === undefined) return { name: own, value: () => `{{ ${placeholderOf(name)} }}` };
    let kept = type === "string" ? asText(value) : value;
    // The placeholder of another variable would be text in this one.
    if (kept.kind === "data" && kept.variable !== undefined)
      kept = data(`${codeOf(kept)} if ${isDefined(kept).code} else [][0]`, { optional: true });
    if (type === "number") kept = data(`loose(${codeOf(value, "'NaN'")}, '*', 1)`);
    if (type === "boolean") kept = data(`${codeOf(value)} not in [null, false, 0, '']`);
    if (kept.kind === "constant") kept = this.#hidden(this.#destination.folder, name, { value: kept.value }) ?? kept;
    // Refuses now what cannot be written later.
    written(kept);
    // In the scopes that Postman saves, undefined becomes null.
    if (scope !== "local") return { name: own, value: () => written(kept) };
    // Postman sends nothing for a local variable that is undefined, but a script can tell it from empty text.
    return { name: own, value: () => written(kept, this.#asked.has(name) ? placeholderOf(name) : "''") };
  }

  /** The values that a name starts with, if no script and no row can change it. */
  fixedValues(name: string): unknown[] | undefined {
    const definitions = this.names.get(name)?.definitions;
    if (!definitions || definitions.size === 0 || definitions.has("data") || this.isWritten(name)) return undefined;
    return [...definitions.values()].flat().map(({ value }) => value);
  }

  /** Whether a text's variables can all be filled once, before any step. */
  #isSettled(text: string, depth = 0): boolean {
    const settled = (name: string): boolean => {
      const { definitions } = this.names.get(name) ?? {};
      const values = definitions?.size === 0 && !this.isWritten(name) ? [] : this.fixedValues(name);
      return values?.every((value) => typeof value !== "string" || this.#isSettled(value, depth + 1)) ?? false;
    };
    return depth < DEEPEST && namesIn(text).every(settled);
  }

  /** The text that a name stands for, if that holds variables which must be filled at each use. */
  expansion(name: string): string | undefined {
    const [only, other] = new Set(this.fixedValues(name));
    return typeof only === "string" && other === undefined && !this.#isSettled(only) ? only : undefined;
  }

  /** Names whose values hold variables that cannot be filled. */
  unfilled(): string[] {
    const holdsLive = ({ value }: Definition): boolean => typeof value === "string" && !this.#isSettled(value);
    const all = [...this.names.values()].filter(({ definitions }) => [...definitions.values()].flat().some(holdsLive));
    return all.map(({ name }) => name).filter((name) => this.expansion(name) === undefined);
  }

  /** Postman's text, with each variable in it as an expression. */
  pieces(text: string, depth = 0): Piece[] {
    const parts = text.split(VARIABLE).flatMap((part, index): Piece[] => {
      if (index % 2 === 0) return [part];
      if (!this.names.has(part))
        return [isDynamicName(part) ? { code: NATIVE.get(part) ?? `dynamic(${quoted(part)})` } : `{{${part}}}`];
      const inner = depth < DEEPEST ? this.expansion(part) : undefined;
      return inner === undefined
        ? [{ code: this.read(part).code, variable: part }]
        : this.pieces(inner, depth + (namesIn(inner).length > 2 ? 4 : 1));
    });
    return joined(parts);
  }

  #hidden(owner: string, name: string, { value, type }: Definition): Value | undefined {
    if (typeof value !== "string" || value === "" || value.includes("{{")) return undefined;
    const isSecret = type === "secret" || isCredentialName(name, value) || looksLikeCredential(value);
    return isSecret ? data(this.#destination.secrets.keep(owner, name, value), { type: "string" }) : undefined;
  }

  #initial(owner: string, name: string, definition: Definition): Value {
    const { value } = definition;
    const isFilled = typeof value === "string" && this.#isSettled(value);
    return this.#hidden(owner, name, definition) ?? (isFilled ? textOf(this.pieces(value)) : fromJson(value));
  }

  declarations(): Map<string, DeclaredVariable> {
    const declared = new Map<string, DeclaredVariable>();
    for (const { name, identifiers, definitions } of this.names.values()) {
      for (const [scope, own] of [...identifiers].toReversed()) {
        const variable = declared.get(own) ?? {
          value: data(placeholderOf(name)),
          profiles: new Map(),
          isInternal: this.isWritten(name),
        };
        declared.set(own, variable);
        const [first] = definitions.get(scope) ?? [];
        if (!first) continue;
        variable.isInternal = scope === "data" && definitions.size === 1;
        if (scope === "collection" || scope === "globals")
          variable.value = this.#initial(this.#destination.folder, name, first);
        for (const [profile, values] of scope === "environment" ? this.#companions.environments : []) {
          const definition = values.get(name);
          if (definition) variable.profiles.set(profile, this.#initial(profile, name, definition));
        }
      }
    }
    return declared;
  }

  /** The rows of the data file, under the names of their variables. */
  rows(): Mapping[] | undefined {
    return this.#companions.rows?.map((row, index) => ({
      iteration_index: index,
      ...Object.fromEntries(Object.entries(row).map(([name, value]) => [this.identifierOf(name, "data"), value])),
    }));
  }
}
