// That no message fits proves nothing if one would have, but for a slip in the `where`.
import type { Matcher, Warning } from "runsheet/kit";
import { contentOf, type Message } from "runsheet/kit/inbox";
import { copyData, formatPath, misspeltKey, setKey, valueAt } from "#helpers";
import { absentKeys } from "./absent-keys.ts";
import type { Misfit } from "./search.ts";

export async function nearMiss(where: Matcher, misfit: Misfit): Promise<Warning | undefined> {
  return (await misspelling(where, misfit.entry.message)) ?? (await otherForm(where, misfit));
}

async function misspelling(where: Matcher, message: Message): Promise<Warning | undefined> {
  const absent = await absentKeys(where, message);
  const warning = absent.map(({ key, holder }) => misspeltKey(key, holder)).find(Boolean);
  return warning && { ...warning, path: ["where"], target: "key" };
}

interface Form {
  /** The value as someone may have written it, or undefined if it has no such form. */
  of(value: unknown, message: Message): unknown;
  differsIn: "type" | "letter case";
  hint: string;
}

const inCase = (change: (text: string) => string): Form => ({
  of(value) {
    const changed = (item: unknown): unknown => (typeof item === "string" ? change(item) : item);
    return Array.isArray(value) ? value.map(changed) : changed(value);
  },
  differsIn: "letter case",
  hint: "write it as the message has it, or use $regex",
});

const FORMS: readonly Form[] = [
  {
    of: (value) => (/^(number|bigint|boolean)$/.test(typeof value) ? String(value) : undefined),
    differsIn: "type",
    hint: "write it without quotes, or convert it with a filter such as int",
  },
  {
    of: (value) =>
      typeof value === "string" && /^(-?[\d.]+|true|false)$/.test(value) ? contentOf(value).body : undefined,
    differsIn: "type",
    hint: "write it in quotes, or add | string",
  },
  {
    of: (value, { body, text }) => (value === body ? text : undefined),
    differsIn: "type",
    hint: '"body" is the parsed JSON, so write data there, or match "text"',
  },
  inCase((text) => text.toLowerCase()),
  inCase((text) => text.toUpperCase()),
  inCase((text) => text.charAt(0).toUpperCase() + text.slice(1).toLowerCase()),
];

const isOperator = (key: string | number): boolean => String(key).startsWith("$");
/** Under any other, such as `$not` or `$type`, a changed value would fit without having been meant. */
const NAMES_A_VALUE = /^\$(eq|in|contains|starts_with|ends_with)$/;

/** Finds `id: 7` where the message has `"7"`, or `level: error` where it has `ERROR`. */
async function otherForm(where: Matcher, { entry: { message }, problems }: Misfit): Promise<Warning | undefined> {
  let changed = message;
  let warning: Warning | undefined;
  for (const { path = [] } of problems) {
    const operator = path.findIndex(isOperator);
    if (!path.filter(isOperator).every((name) => NAMES_A_VALUE.test(String(name)))) return undefined;
    const keys = path.slice(1, operator < 0 ? undefined : operator);
    const mend = await mendAt(keys, where, changed);
    if (!mend) return undefined;
    changed = mend.message;
    warning ??= { ...mend.warning, path };
    if (mend.fits) return warning;
  }
  return undefined;
}

/** The message with one value in the first form that leaves fewer problems. */
async function mendAt(
  keys: (string | number)[],
  where: Matcher,
  message: Message,
): Promise<{ message: Message; warning: Warning; fits: boolean } | undefined> {
  const value = valueAt(message, keys);
  if (keys.length === 0 || value === undefined) return undefined;
  const before = await where(message);
  for (const { of, differsIn, hint } of FORMS) {
    const other = of(value, message);
    if (other === undefined || other === value) continue;
    const changed = copyData(message);
    setKey(valueAt(changed, keys.slice(0, -1)) as Message, String(keys.at(-1)), other);
    // An expression may refuse a value of another type.
    const { length } = await where(changed).catch(() => before);
    if (length >= before.length) continue;
    // No value is shown: a secret in another letter case would not be hidden.
    const reason = `the ${differsIn} of ${formatPath(keys)}`;
    const warning = { rule: "near-miss", message: `a message was passed over only for ${reason}`, hint };
    return { message: changed, warning, fits: length === 0 };
  }
  return undefined;
}
