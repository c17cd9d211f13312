import { type Mapping, type SourceDocument, stringifyJson } from "runsheet/kit";
import { counted } from "#helpers";
import type { Input } from "../inputs.ts";
import type { Operation } from "../script/operations.ts";
import { type DraftStep, mayStop, stepsOf, withSubjects } from "../script/steps.ts";
import { type Destination, emptySuite, type Suite } from "../suite.ts";
import { claim, identifier, label, literal, slug } from "../text.ts";
import { type Item, readCollection, textsOf } from "./collection.ts";
import type { Companions } from "./companions.ts";
import { moveCredentials } from "./credentials.ts";
import { type Group, type Grouping, groupItems } from "./grouping.ts";
import { itemSteps, requestStep, scriptSteps, type TranslatedItem, translateItem } from "./item.ts";
import { Jumps } from "./jumps.ts";
import { addRemarks } from "./remarks.ts";
import type { RequestSite } from "./request.ts";
import { gatherNames, namesIn } from "./scopes.ts";
import { Scripts } from "./scripts.ts";
import { Variables } from "./variables.ts";

/** What a script sets, without its checks. What it would not reach after a throw is skipped. */
function effectsOnly(operations: readonly Operation[]): Operation[] {
  return operations.flatMap((each, index): Operation[] => {
    if (operations.slice(0, index).some(({ kind }) => kind === "require")) return [];
    if (each.kind === "require") {
      const body = effectsOnly(operations.slice(index + 1));
      return body.length > 0 && each.condition.code !== undefined
        ? [{ kind: "if", condition: each.condition, body, otherwise: [] }]
        : body;
    }
    if (each.kind === "if") return [{ ...each, body: effectsOnly(each.body), otherwise: effectsOnly(each.otherwise) }];
    return each.kind === "test" ? effectsOnly(each.body) : each.kind === "set" ? [each] : [];
  });
}

function alwaysChecks(step: Mapping): boolean {
  if (step.skip_if !== undefined || step.for_each !== undefined || step.skip) return false;
  return (
    ["assert", "expect", "postman.script"].some((key) => key in step) ||
    ((step.steps ?? []) as Mapping[]).some(alwaysChecks)
  );
}

function titleOf(items: readonly Item[], [from, to]: Group, collection: string): string {
  const [first, last] = [items[from], items[to]] as [Item, Item];
  if (from === to) return [...first.folders, first.name].join(" / ");
  const differs = first.folders.findIndex((folder, index) => last.folders[index] !== folder);
  const shared = first.folders.slice(0, differs < 0 ? undefined : differs);
  const isInside = (item: Item | undefined): boolean =>
    item !== undefined && shared.every((folder, index) => item.folders[index] === folder);
  if (!isInside(items[from - 1]) && !isInside(items[to + 1])) return shared.join(" / ") || collection;
  return [...shared, `${first.name} to ${last.name}`].join(" / ");
}

/** Files are numbered, since scenarios run in the order of their files. */
function addFiles(suite: Suite, folder: string, scenarios: readonly [file: string, scenario: Mapping][]): void {
  const files: [string, Mapping[]][] = [];
  for (const [name, scenario] of scenarios) {
    if (files.at(-1)?.[0] !== name) files.push([name, []]);
    files.at(-1)?.[1].push(scenario);
  }
  const digits = Math.max(2, String(files.length).length);
  for (const [index, [name, documents]] of files.entries())
    suite.documents.set(
      `${folder}/${files.length > 1 ? `${String(index + 1).padStart(digits, "0")}-` : ""}${name}.yaml`,
      documents,
    );
}

export function importCollection(
  input: Input,
  companions: Companions,
  destination: Destination,
  keepsTogether: boolean,
): Suite {
  const document = input.document as SourceDocument;
  const { folder } = destination;
  const suite = emptySuite();
  const collection = readCollection(document);
  const { items } = collection;
  moveCredentials(collection, gatherNames(readCollection(document), companions).keys());
  const variables = new Variables(gatherNames(collection, companions), companions, destination);
  const jumps = new Jumps(items);
  const sent = new Set(
    [...items.flatMap(textsOf), ...[...variables.names.keys()].map((name) => variables.expansion(name) ?? "")].flatMap(
      namesIn,
    ),
  );
  const scripts = new Scripts(items, sent, variables, jumps, suite, destination);
  const translated = items.map((item) => translateItem(item, scripts, variables.localNames()));
  const siteOf = ({ name, locate }: Item): RequestSite => ({
    variables,
    destination,
    remark: (message) => suite.remarks.push({ position: locate(), message: `${name}: ${message}` }),
  });
  const rows = variables.rows();
  const isPlain = (at: number): boolean => {
    const { before, after } = translated[at] as TranslatedItem;
    return [...before, ...after].every(
      ({ operations }) => operations && !/"kind":"(step|each)"/.test(JSON.stringify(operations)),
    );
  };
  // Newman runs the whole collection for each row, so with rows it is one scenario.
  const { groups, login }: Grouping =
    rows || keepsTogether
      ? { groups: [[0, items.length - 1]] }
      : groupItems(items, variables, jumps.stretches, isPlain);

  const context = `${identifier(folder)}_login`;
  const given = (login?.gives ?? []).map((name) => variables.read(name).code);
  const logIn: DraftStep[] = [
    { use: context, as: "login" },
    ...given.map((name) => ({ value: `{{ login.${name} }}`, as: name })),
  ];
  if (login) {
    const own = translated[login.at] as TranslatedItem;
    const steps = [
      ...scriptSteps(own, own.before, scripts, false),
      { ...requestStep(own, siteOf(own.item)), allow: "unchecked-status" },
      ...own.after.flatMap(({ operations = [] }) => stepsOf(effectsOnly(operations))),
      { "http.share_session": {} },
    ];
    const returns = Object.fromEntries([...given, "response"].map((name) => [name, `{{ ${name} }}`]));
    suite.documents.set(`contexts/${folder}-login.yaml`, [
      { context, scope: "run", steps: withSubjects(steps), returns },
    ]);
  }

  const groupStep = (at: number): Mapping => {
    const own = translated[at] as TranslatedItem;
    const send = at === login?.at ? [...logIn, { value: "{{ login.response }}", as: "response" }] : undefined;
    const steps = itemSteps(own, scripts, siteOf(own.item), send);
    return { name: label(own.item.name), soft: steps.some(mayStop) || undefined, steps: withSubjects(steps) };
  };
  const titles = new Set<string>();
  const scenarioOf = (group: Group): [file: string, scenario: Mapping] => {
    const [from, to] = group;
    const first = items[from] as Item;
    const steps: Mapping[] = login && [...login.users].some((user) => from <= user && user <= to) ? [...logIn] : [];
    for (let at = from; at <= to; ) {
      const stretch = jumps.stretches.find((each) => each.from === at);
      const requests = Array.from({ length: (stretch?.to ?? at) - at + 1 }, (_each, index) => groupStep(at + index));
      // A scenario of one request needs no group around it.
      if (stretch) steps.push(...jumps.arranged(stretch, requests));
      else steps.push(...(from === to ? requests.flatMap((each) => each.steps as Mapping[]) : requests));
      at += requests.length;
    }
    const title = titleOf(items, group, collection.name);
    const scenario = {
      scenario:
        claim(label(title), titles, (count) => `${label(title)} (${count})`) +
        (rows ? ", row {{ iteration_index + 1 }}" : ""),
      description: from === to && first.description ? literal(first.description) : undefined,
      allow: steps.some(alwaysChecks) ? undefined : "no-checks",
      params: rows && "_data/rows.json",
      steps,
    };
    return [groups.length === 1 ? folder : slug(first.folders[0] ?? "", "requests"), scenario];
  };
  addFiles(suite, folder, groups.map(scenarioOf));
  if (rows) suite.texts.set(`${folder}/_data/rows.json`, `${stringifyJson(rows, 2)}\n`);
  suite.variables = variables.declarations();
  // Postman reads a body as JSON whatever its type is said to be.
  suite.http = { parse_json: true };

  const testsIn = (list: Iterable<Item["scripts"][number]>): number =>
    [...list].reduce((sum, { usage }) => sum + usage.tests, 0);
  const total = testsIn(scripts.all);
  const made = `${counted(items.length, "request")} in ${counted(groups.length, "scenario")}${login ? " and 1 context" : ""}`;
  suite.summary.push(
    `${document.locate([]).file}: ${made}; ${total - testsIn(scripts.kept)} of ${counted(total, "assertion")} as plain YAML`,
  );
  addRemarks(suite, items, scripts, variables, jumps);
  return suite;
}
