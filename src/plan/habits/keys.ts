// What to say of an unknown key that is another tool's word, or one of ours at the wrong indent.
import { showValue } from "../../base/json.ts";
import type { Mapping } from "../../base/types.ts";
import { isMapping, valueAt } from "../../base/values.ts";
import type { SchemaProblem } from "../../match/types.ts";
import type { RegisteredAction, Registry } from "../../plugin/registry.ts";
import { LABEL_KEYS, STEP_KEYS } from "../../plugin/step-keys.ts";
import { METHODS, OTHER_ARGUMENTS, spellExpectation, spellRequest } from "./spelling.ts";

type Habits = readonly [keys: readonly string[], advice: (value: unknown, key: string) => string][];

/** These are as often written inside the action. */
const AFTER_AN_ACTION: Habits = [
  [["response", "check", "checks", "validate", "verify"], (value) => `write ${spellExpectation(value)}`],
  [["asserts", "assertions"], () => "write expect: { status: 200 }, or a step assert: r.status == 200"],
  [
    ["capture", "captures", "save", "extract", "register", "store"],
    (value) => `keep the result with as: r, and then write {{ r.body.${capturedName(value)} }}`,
  ],
  [
    ["if", "only_if", "run_if", "condition"],
    (value) => `say when to leave it out: skip_if: not (${expressionOf(value)})`,
  ],
];

const IN_A_STEP: Habits = [
  [["request"], (value) => `the action names the method: write ${spellRequest(value)}`],
  [
    METHODS.flatMap((method) => [method, method.toUpperCase()]),
    (value, key) => `write ${spellRequest({ [key]: value })}`,
  ],
  ...AFTER_AN_ACTION,
  [["unless"], (value) => `write skip_if: ${expressionOf(value)}`],
  [
    ["sleep", "delay", "pause", "think", "delay_before", "delay_after"],
    (value) => `write a step wait: ${durationOf(value)}, or poll with ensure: { for: 10s }`,
  ],
  [["retry", "retries", "max_retries"], () => "write ensure: { attempts: 5, delay: 1s }"],
  [["until", "poll", "eventually", "wait_until"], () => "check it with expect, and poll with ensure: { for: 10s }"],
  [["max", "max_iterations"], (value) => `a loop's bound goes inside it: while: { if: ..., max: ${showValue(value)} }`],
  [
    ["continue_on_error", "continue-on-error", "continueOnFail", "ignore_errors", "allow_failure"],
    () => "to go on and fail at the end, write soft: true; to let the step fail, catch: problem",
  ],
  [["set", "set_fact", "let", "def", "vars", "variables"], (value) => `write a step ${spellVariable(value)}`],
  [["loop", "with_items", "each"], () => "write for_each: [a, b], and read {{ item }}"],
  [["finally", "teardown", "cleanup", "after"], () => "write defer: [...] on the step that makes the thing"],
  [["run", "cmd", "script"], () => "write exec: [program, argument], or exec: { shell: ... }"],
  [["description", "desc", "title"], () => "a step's label is name, given, when or then"],
];

const IN_A_SCENARIO: Habits = [
  [["stages", "tests", "requests", "flow"], () => "write steps"],
  [["name", "test_name", "title"], () => "the title is the value of scenario"],
  [["variables", "env"], () => "write vars"],
  [["marks"], () => "write tags: [a, b], or skip: true"],
  [["examples", "parametrize", "cases"], () => "write params: [{ a: 1 }, { a: 2 }]"],
  [["setup", "before", "background"], () => "make it a context, and write a first step use: name"],
  [["teardown", "after", "finally", "cleanup"], () => "write defer: [...] on the step that makes the thing"],
  [["if"], (value) => `say when to leave it out: skip_if: not (${expressionOf(value)})`],
  [
    ["base_url", "baseURL", "baseUrl", "headers"],
    () => "put it under [plugins.http] in the config, or in a step http.defaults",
  ],
];

const IN_ENSURE: Habits = [
  [["timeout", "within", "duration", "max_wait"], (value) => `write for: ${durationOf(value)}`],
  [["interval", "every", "sleep", "wait"], (value) => `write delay: ${durationOf(value)}`],
  [["retries", "max_retries", "count", "times", "tries", "max"], (value) => `write attempts: ${showValue(value)}`],
  [["until", "expect"], () => "what must hold is the step's expect, in line with ensure"],
];

function spellVariable(variables: unknown): string {
  const [name = "name", value = "..."] = isMapping(variables) ? (Object.entries(variables)[0] ?? []) : [];
  return `{ value: ${value === "..." ? value : showValue(value)}, as: ${name} }`;
}

function adviceIn(habits: Habits, key: string, value: unknown): string | undefined {
  return habits.find(([keys]) => keys.includes(key))?.[1](value, key);
}

function expressionOf(value: unknown): string {
  return typeof value === "object" ? "..." : String(value).replace(/^\s*\$?\{\{\s*(.*?)\s*\}\}\s*$/s, "$1");
}

/** Some tools count in seconds and others in milliseconds, and nobody waits for a hundred seconds. */
function durationOf(value: unknown): string {
  if (typeof value === "number") return `${value}${value < 100 ? "s" : "ms"}`;
  return typeof value === "string" && /^[\d.]+ ?[a-z]+$/.test(value) ? value : "2s";
}

function capturedName(value: unknown): string {
  return /\$\.([\w.]+)/.exec(showValue(value))?.[1] ?? "id";
}

function declares(schema: unknown, key: string): boolean {
  return valueAt(schema, ["properties", key]) !== undefined;
}

/** For a key of `step` that is neither a step key nor an action. */
export function adviceInStep(key: string, step: Mapping, { actions }: Registry): string | undefined {
  const keys = Object.keys(step);
  const own = keys.map((each) => actions.get(each) ?? nestedAction(each, step[each], actions)).find(Boolean);
  const action = own ?? actions.get("http.request");
  const isArgument = declares(action?.definition.schema, key);
  const isResult = declares(action?.definition.result, key);
  const followsExpect = keys.slice(0, keys.indexOf(key)).includes("expect");
  if (isResult && (!isArgument || (followsExpect && key !== "url")) && key !== "request")
    return `to check it, put it inside expect: expect: { ${key}: ... }`;
  if (own && isArgument) {
    const { shorthand } = own.definition;
    const first = shorthand === undefined || shorthand === key ? "" : `${shorthand}: ..., `;
    return `it belongs inside the action: ${own.name}: { ${first}${key}: ... }`;
  }
  const habit = adviceIn(IN_A_STEP, key, step[key]);
  return habit ?? (isArgument ? `it belongs inside a request: ${spellRequest(step)}` : undefined);
}

/** TOML reads `http.get` as a table in a table. */
function nestedAction(key: string, value: unknown, actions: Registry["actions"]): RegisteredAction | undefined {
  return isMapping(value) ? actions.get(`${key}.${Object.keys(value)[0]}`) : undefined;
}

/** Gives a better hint to each problem that is an unknown key at the top of `data`, where there is one. */
function withAdvice(problems: SchemaProblem[], advise: (key: string) => string | undefined): SchemaProblem[] {
  return problems.map((problem) => {
    const isUnknownKey = problem.keyword === "additionalProperties" && problem.path.length === 1;
    const hint = isUnknownKey ? advise(String(problem.path[0])) : undefined;
    return hint ? { ...problem, hint } : problem;
  });
}

export function withAdviceInArguments(
  problems: SchemaProblem[],
  args: unknown,
  { name, definition }: RegisteredAction,
): SchemaProblem[] {
  const isLabel = (key: string): boolean => LABEL_KEYS.some((label) => label === key);
  return withAdvice(problems, (key) => {
    const ours = OTHER_ARGUMENTS.get(key)?.filter((each) => declares(definition.schema, each)) ?? [];
    if (ours.length > 0) return `write ${ours.join(" or ")}`;
    if (STEP_KEYS.has(key) && !isLabel(key))
      return `"${key}" is a key of the step: indent it less, in line with ${name}`;
    const habit = adviceIn(AFTER_AN_ACTION, key, valueAt(args, [key]));
    return habit && `in line with ${name}, ${habit}`;
  });
}

export function withAdviceInStepKeys(problems: SchemaProblem[], { ensure }: Mapping): SchemaProblem[] {
  const advise = ({ path: [top, key], keyword }: SchemaProblem): string | undefined => {
    if (top !== "ensure") return undefined;
    if (typeof ensure === "string") return `write ensure: { for: ${durationOf(ensure)} }`;
    return keyword === "additionalProperties"
      ? adviceIn(IN_ENSURE, String(key), valueAt(ensure, [String(key)]))
      : undefined;
  };
  return problems.map((problem) => ({ ...problem, hint: advise(problem) ?? problem.hint }));
}

export function withAdviceInDocument(problems: SchemaProblem[], data: Mapping, { actions }: Registry): SchemaProblem[] {
  return withAdvice(problems, (key) => {
    const habit = "scenario" in data ? adviceIn(IN_A_SCENARIO, key, data[key]) : undefined;
    const isOfStep =
      actions.has(key) || ["expect", "expect_error", "as", "ensure", "defer", "for_each", "use"].includes(key);
    return (
      habit ??
      (isOfStep ? `"${key}" is a key of a step: indent it under steps, in line with the step's other keys` : undefined)
    );
  });
}
