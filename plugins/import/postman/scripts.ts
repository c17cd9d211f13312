// Each script of a request: translated, or else kept whole for the sandbox.
import type { Mapping } from "runsheet/kit";
import { isDynamicName, SCOPES, type Scope } from "runsheet/kit/postman";
import type { Operation } from "../script/operations.ts";
import type { DraftStep } from "../script/steps.ts";
import { type Translation, translate } from "../script/translate.ts";
import type { Destination, Suite } from "../suite.ts";
import { claim, literal, literalData, slug } from "../text.ts";
import type { Item, Script } from "./collection.ts";
import type { Jumps } from "./jumps.ts";
import { namesIn } from "./scopes.ts";
import type { Variables } from "./variables.ts";

export type HeaderEdit = [edit: "add" | "upsert" | "remove", name: string, value: unknown];

export interface ScriptUse {
  script: Script;
  /** Absent if it is kept. */
  operations?: Operation[];
  edits: HeaderEdit[];
}

export function usesPath({ usage }: Script, pattern: RegExp): boolean {
  return [...usage.paths].some((path) => pattern.test(path));
}

/** The scripts of one collection. */
export class Scripts {
  /** Those that were kept for at least one request. */
  readonly kept: Set<Script> = new Set();
  readonly all: readonly Script[];
  readonly #variables: Variables;
  readonly #jumps: Jumps;
  readonly #suite: Suite;
  readonly #destination: Destination;
  readonly #files = new Map<Script, string>();
  readonly #fileNames = new Set<string>();
  /** The names that some request fills in. */
  readonly #sent: ReadonlySet<string>;

  constructor(
    items: readonly Item[],
    sent: ReadonlySet<string>,
    variables: Variables,
    jumps: Jumps,
    suite: Suite,
    destination: Destination,
  ) {
    this.all = [...new Set(items.flatMap(({ scripts }) => scripts))];
    this.#sent = sent;
    this.#variables = variables;
    this.#jumps = jumps;
    this.#suite = suite;
    this.#destination = destination;
  }

  /** Whether one script can see what another assigns to this name. */
  #isSharedGlobal(name: string): boolean {
    const usages = this.all.map(({ usage }) => usage).filter(({ declared }) => !declared.has(name));
    const isRead = usages.some(({ referenced, assigned }) => referenced.has(name) && !assigned.has(name));
    const mayBeSet = usages.some(
      ({ assigned, referenced, paths }) =>
        assigned.has(name) ||
        referenced.has("eval") ||
        [...paths].some((path) => path.endsWith(`.${name}`) && /^(globalThis|window|\?)\./.test(path)),
    );
    return isRead && mayBeSet;
  }

  /** `stored` names the script's variables that an earlier try could not follow. */
  use(
    script: Script,
    item: Item,
    localName: (wanted: string) => string,
    mayEdit: boolean,
    stored: ReadonlySet<string> = new Set(),
  ): ScriptUse {
    const edits: HeaderEdit[] = [];
    const warnings: string[] = [];
    const outcome: Translation = script.program
      ? translate(script.program, {
          event: script.event,
          usage: script.usage,
          variables: this.#variables,
          requestName: item.name,
          isSharedGlobal: (name) => this.#isSharedGlobal(name),
          jumpTarget: (name) => this.#jumps.target(name),
          editHeader: mayEdit && script.event === "prerequest" ? (...edit) => edits.push(edit) : undefined,
          localName,
          stored,
          warn: (message) => warnings.push(message),
        })
      : (script.syntaxError as NonNullable<Script["syntaxError"]>);
    if ("operations" in outcome) {
      for (const message of warnings)
        this.#suite.remarks.push({ position: script.locate(0), message: `${script.owner}: ${message}` });
      return { script, operations: outcome.operations, edits };
    }
    const wider = new Set([...stored, ...(outcome.lost ?? [])]);
    if (wider.size > stored.size) return this.use(script, item, localName, mayEdit, wider);
    const kind = script.event === "test" ? "test" : "pre-request";
    if (!this.kept.has(script))
      this.#suite.kept.push({
        position: script.locate(outcome.offset),
        message: `the ${kind} script of ${script.owner}: ${outcome.reason}`,
      });
    this.kept.add(script);
    return { script, edits: [] };
  }

  /** A script that many requests share is written once, under a name that `node --test` does not take for a test. */
  #source(script: Script): Mapping {
    const code = `${script.code.replace(/\r\n?/g, "\n").trim()}\n`;
    if (!script.isInherited) return { code: literal(code) };
    const wanted = `${script.event === "test" ? "after" : "before"}-${slug(script.owner, "folder")}`;
    const file = this.#files.get(script) ?? `_scripts/${claim(wanted, this.#fileNames)}.postman.js`;
    this.#files.set(script, file);
    this.#suite.texts.set(`${this.#destination.folder}/${file}`, code);
    return { file };
  }

  /** The step that runs a script, and those that take its effects back. */
  keptSteps(script: Script, item: Item, request: Mapping | undefined): DraftStep[] {
    const variables = this.#variables;
    const given = new Map(SCOPES.map((scope) => [scope, new Map<string, string>()]));
    const taken = new Map<string, DraftStep>();
    const inner = script.usage.strings.flatMap(namesIn).map((name) => ({ name, scope: undefined, kind: "read" }));
    for (const { name = "", scope, kind } of [...script.usage.accesses, ...inner]) {
      const known = variables.names.get(name);
      if (!known || isDynamicName(name)) continue;
      const home = known.accesses.find((each) => each.scope)?.scope ?? ([...known.identifiers.keys()][0] as Scope);
      for (const each of known.isSplit ? (scope ? [scope] : known.identifiers.keys()) : [home])
        given.get(each)?.set(literal(name), `{{ ${known.identifiers.get(each)} }}`);
      const isUsed = this.#sent.has(name) || known.accesses.some((each) => each.kind === "read");
      const as = scope && known.identifiers.get(scope);
      if (kind !== "read" && as && isUsed) taken.set(as, { "postman.get": { [scope]: literal(name) }, as });
    }
    const args = {
      name: usesPath(script, /^pm\.info|^request\.(name|id)/) ? literal(item.name) : undefined,
      iteration:
        variables.hasRows && (usesPath(script, /^pm\.info\.iteration/) || script.usage.referenced.has("iteration"))
          ? "{{ iteration_index }}"
          : undefined,
      request: literalData(request),
      response: script.event === "test" ? "{{ response }}" : undefined,
      ...Object.fromEntries(
        [...given]
          .filter(([, values]) => values.size > 0)
          .map(([scope, values]) => [scope, Object.fromEntries(values)]),
      ),
      ...this.#source(script),
    };
    const jump = [
      { "postman.flow": { next: "{{ next }}" }, as: "flow" },
      { value: "{{ flow.next }}", as: "next" },
    ];
    return [
      { "postman.script": args, soft: true, allow: usesPath(script, /sendRequest/) ? "unchecked-status" : undefined },
      ...taken.values(),
      ...(script.usage.jumps.length > 0 ? jump : []),
    ];
  }
}
