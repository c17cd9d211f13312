// One request with its scripts, as steps.
import type { Mapping } from "runsheet/kit";
import { methodStep } from "../request.ts";
import { type DraftStep, mayStop, stepsOf } from "../script/steps.ts";
import { literal } from "../text.ts";
import { credentialsOf } from "./auth.ts";
import { type Item, textsOf } from "./collection.ts";
import {
  behaviorArguments,
  fieldTemplate,
  type Header,
  ownHeaders,
  type RequestSite,
  requestArguments,
} from "./request.ts";
import { namesIn } from "./scopes.ts";
import { type Scripts, type ScriptUse, usesPath } from "./scripts.ts";

export interface TranslatedItem {
  item: Item;
  before: ScriptUse[];
  after: ScriptUse[];
}

const CHANGES_REQUEST = /^pm\.request\.(add|upsert|remove|update|method|(headers|url|body)\b)/;

function isKeptAnd(pattern: RegExp): (use: ScriptUse) => boolean {
  return ({ script, operations }) => !operations && usesPath(script, pattern);
}

export function translateItem(item: Item, scripts: Scripts, localName: (wanted: string) => string): TranslatedItem {
  const uses = (event: string, mayEdit: boolean): ScriptUse[] =>
    item.scripts
      .filter((script) => script.event === event)
      .map((script) => scripts.use(script, item, localName, mayEdit));
  const before = uses("prerequest", true);
  // Once the sandbox holds the request, every change to it must be made there, in its turn.
  const isMixed = before.some(isKeptAnd(CHANGES_REQUEST)) && before.some(({ edits }) => edits.length > 0);
  return { item, before: isMixed ? uses("prerequest", false) : before, after: uses("test", false) };
}

function inPostmanForm({ request: { method, url, headers, body }, behavior }: Item): Mapping {
  const isPruned = /^(GET|HEAD)$/.test(method) && !behavior.disableBodyPruning;
  const written = { method, url, header: headers };
  if (!body || isPruned) return written;
  const { mode } = body;
  if (mode === "raw")
    return {
      ...written,
      body: { mode, raw: body.raw, options: body.language && { raw: { language: body.language } } },
    };
  const { mode: _mode, ...rest } = body;
  return { ...written, body: { mode, [mode]: "fields" in body ? body.fields : rest } };
}

/** The step that sends the request, and keeps the answer as `response`. */
export function requestStep({ item, before }: TranslatedItem, site: RequestSite): DraftStep {
  const { auth, header } = credentialsOf(item.auth, site);
  const options = { ...(auth && { auth }), ...behaviorArguments(item) };
  if (before.some(isKeptAnd(CHANGES_REQUEST))) {
    const { body } = item.request;
    if (header || body?.mode === "file" || (body && "fields" in body && body.fields.some(({ src }) => src)))
      site.remark("a script changes this request, which is therefore sent without its files and its OAuth 2 header");
    const names = new Set([...textsOf(item), ...before.flatMap(({ script }) => script.usage.strings)].flatMap(namesIn));
    const values = [...names]
      .filter((name) => site.variables.names.has(name))
      .map((name) => [literal(name), fieldTemplate(`{{${name}}}`, site.variables)]);
    const args = {
      ...(values.length > 0 && { variables: Object.fromEntries(values) }),
      ...(Object.keys(options).length > 0 && { options }),
    };
    return { "postman.send": args, as: "response" };
  }
  let headers = ownHeaders(item, site);
  const without = (name: string): Header[] => headers.filter(([other]) => other.toLowerCase() !== name.toLowerCase());
  for (const [edit, name, value] of before.flatMap(({ edits }) => edits))
    headers = [
      ...(edit === "add" ? headers : without(name)),
      ...(edit === "remove" ? [] : [[literal(name), value] as Header]),
    ];
  // Postman's auth replaces a header that the request has of its own.
  if (header || (typeof auth === "object" && !("api_key" in auth)))
    headers = [...without("authorization"), ...(header ? [header] : [])];
  return {
    ...methodStep(item.request.method, { ...requestArguments(item, headers, site), ...options }),
    as: "response",
  };
}

/** A script that throws ends there, and the next one still runs. The last needs no group, since the request has one. */
export function scriptSteps(
  { item }: TranslatedItem,
  uses: readonly ScriptUse[],
  scripts: Scripts,
  endsGroup: boolean,
): DraftStep[] {
  const firstToSee = uses.find(
    ({ script, operations }) =>
      !operations &&
      script.event === "prerequest" &&
      (usesPath(script, /^pm\.request/) || script.usage.referenced.has("request")),
  );
  return uses.flatMap((use, index) => {
    const { script, operations } = use;
    if (!operations) return scripts.keptSteps(script, item, use === firstToSee ? inPostmanForm(item) : undefined);
    const steps = stepsOf(operations);
    if (!steps.some(mayStop) || (endsGroup && index === uses.length - 1)) return steps;
    return [{ name: script.event === "test" ? "tests" : "before the request", soft: true, steps }];
  });
}

/** Whether a step that always runs looks at the response's status. */
function checksStatus({ of, expect, skip_if, steps }: DraftStep): boolean {
  if (skip_if !== undefined) return false;
  return (
    (of === "response" && Object.hasOwn(expect as Mapping, "status")) ||
    (steps?.[0] !== undefined && checksStatus(steps[0]))
  );
}

/** `send` stands in for the request and its pre-request scripts. */
export function itemSteps(
  translated: TranslatedItem,
  scripts: Scripts,
  site: RequestSite,
  send?: DraftStep[],
): DraftStep[] {
  const after = scriptSteps(translated, translated.after, scripts, true);
  if (send) return [...send, ...after];
  const before = scriptSteps(translated, translated.before, scripts, false);
  const request = requestStep(translated, site);
  const stop = after.findIndex(mayStop);
  const isChecked = after.slice(0, stop < 0 ? undefined : stop + 1).some(checksStatus);
  const main = [{ ...request, allow: isChecked ? undefined : "unchecked-status" }, ...after];
  const skipper = translated.before.findLast(isKeptAnd(/skipRequest/));
  if (!skipper) return [...before, ...main];
  return [...before, { "postman.flow": {}, as: "flow" }, { skip_if: "flow.skip", steps: main }];
}
