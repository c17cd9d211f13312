import {
  type CheckContext,
  didYouMean,
  isMapping,
  type Mapping,
  type Problem,
  ScenarioMistake,
  type Warning,
} from "runsheet/kit";
import { valueAt } from "#helpers";
import type { AuthScheme } from "../../plugin/auth.ts";
import { schemaProblems } from "../../plugin/published.ts";
import { BUILT_IN_SCHEMES } from "./auth-schema.ts";
import { secondBody } from "./body.ts";
import { isCharset } from "./charset.ts";
import { headerList } from "./headers.ts";
import type { Fields } from "./types.ts";
import { underBase } from "./url.ts";

/** What is wrong with the name of a scheme under `auth`, if anything. */
export function schemeProblem(name: string, added: Readonly<Record<string, AuthScheme>>): Problem | undefined {
  const place = { path: ["auth", name], target: "key" } as const;
  const isBuiltIn = Object.hasOwn(BUILT_IN_SCHEMES, name);
  if (isBuiltIn !== Object.hasOwn(added, name)) return undefined;
  if (isBuiltIn)
    return {
      message: `a plugin adds the auth scheme "${name}", which is built in`,
      hint: "rename the plugin's",
      ...place,
    };
  const names = [...Object.keys(BUILT_IN_SCHEMES), ...Object.keys(added)];
  return {
    message: `unknown auth scheme "${name}"`,
    hint: didYouMean(name, names) ?? `there are ${names.join(", ")}`,
    ...place,
  };
}

/** What the action's own schema cannot know of `auth`: which schemes there are, and what those of plugins take. */
export function authProblems(
  auth: Mapping,
  { authSchemes, models }: Pick<CheckContext, "authSchemes" | "models">,
): Problem[] {
  return Object.entries(auth).flatMap(([name, argument]): Problem | Problem[] => {
    const problem = schemeProblem(name, authSchemes);
    const schema = authSchemes[name]?.schema;
    if (problem || schema === undefined) return problem ?? [];
    const found = schemaProblems(models.validate(schema, argument), name);
    return found.map(({ message, hint, target, path }) => ({ message, hint, target, path: ["auth", name, ...path] }));
  });
}

/** `json` writes text as a JSON string, so text that is JSON already is most likely meant as the body itself. */
export function jsonInText(json: unknown): Warning | undefined {
  if (typeof json !== "string" || !/^\s*[[{]/.test(json)) return undefined;
  try {
    JSON.parse(json);
  } catch {
    return undefined;
  }
  return {
    rule: "json-in-text",
    message: '"json" is given text that is itself JSON, so it is sent as one quoted string',
    hint: 'write the value without quotes, or parse it with "| from_json"',
    path: ["json"],
  };
}

function reportMistakes(context: CheckContext, work: () => unknown): void {
  try {
    work();
  } catch (error) {
    if (!ScenarioMistake.is(error)) throw error;
    for (const problem of error.problems) context.report(problem);
  }
}

function checkAuth(args: Mapping, context: CheckContext): void {
  if (!isMapping(args.auth)) return;
  for (const problem of authProblems(args.auth, context)) {
    const { path = [], target } = problem;
    const culprit = target === "key" ? path.at(-1) : valueAt(args, path);
    if (typeof culprit !== "string" || !context.isTemplated(culprit)) context.report(problem);
  }
}

/** Finds before the run what would be refused in the settings that hold no template. */
export function checkSettings(args: Mapping, context: CheckContext): void {
  for (const [name, value] of Object.entries(isMapping(args.headers) ? args.headers : {})) {
    if (context.isTemplated(name)) continue;
    reportMistakes(context, () => headerList({ [name]: context.isTemplated(value) ? "" : value } as Fields));
  }
  checkAuth(args, context);
  const { charset } = args;
  if (typeof charset === "string" && !context.isTemplated(charset))
    reportMistakes(context, () => checkCharset(charset));
}

/** Throws `ScenarioMistake` unless a response can be read in this charset. */
export function checkCharset(charset: string): void {
  if (isCharset(charset)) return;
  throw new ScenarioMistake(`"${charset}" is not a known charset`, {
    hint: "write one such as utf-8, latin1, gb2312 or shift_jis",
    path: ["charset"],
  });
}

/** Under `socket_path`, a path needs no base. */
const GIVES_BASE = ["base_url", "socket_path"];

function checkBaseUrl(args: Mapping, context: CheckContext): void {
  const { url } = args;
  // A template may give the scheme, unless a slash has come first.
  if (typeof url !== "string" || (context.isTemplated(url) && !url.startsWith("/"))) return;
  const options = context.optionsOf("http");
  if (GIVES_BASE.some((key) => key in args || key in options || context.isInAProfile("http", key))) return;
  if (context.mayFollow("http.defaults", GIVES_BASE) || context.mayFollow("http.share_session")) return;
  reportMistakes(context, () => underBase(url, undefined));
}

/** The `check` of an action that takes `requestFields`, and perhaps `bodyFields`. */
export function checkRequest(args: Mapping, context: CheckContext): void {
  const problem = secondBody(args);
  if (problem) context.report(problem);
  const warning = context.isTemplated(args.json) ? undefined : jsonInText(args.json);
  if (warning) context.warn(warning);
  checkSettings(args, context);
  checkBaseUrl(args, context);
}
