// A `where` that nothing can fit would let `none_for` pass, so the likely ways to write one are mistakes.
import { type Matcher, type Problem, ScenarioMistake, showValue } from "runsheet/kit";
import type { InboxSource, Message } from "runsheet/kit/inbox";
import { nearest } from "#helpers";
import { absentKeys } from "./absent-keys.ts";

const TEXT_OPERATOR = /^\$(contains|regex|starts_with|ends_with)$/;

/** Problems lead into the arguments, so the key after `where` is a field of the message, or an operator. */
function fieldOf({ path = [] }: Problem): string | undefined {
  return typeof path[1] === "string" && !path[1].startsWith("$") ? path[1] : undefined;
}

export async function checkWhere(where: Matcher, source: InboxSource): Promise<void> {
  await checkIsMapping(where);
  await checkFields(where, source);
  await checkValues(where, source);
  await checkWildcards(where, source);
}

/** An expression may need another field to be there; it will be judged against a real message. */
async function fits(where: Matcher, field: string, value: unknown): Promise<boolean> {
  const problems = await where({ [field]: value }).catch(() => []);
  return !problems.some((problem) => fieldOf(problem) === field);
}

/** Finds `where: error` and `where: { $contains: error }`. */
async function checkIsMapping(where: Matcher): Promise<void> {
  const problems = await where({}).catch(() => []);
  const isOfTheWhole = problems.some(({ path = [] }) => path.length < 2 || TEXT_OPERATOR.test(String(path[1])));
  if (!isOfTheWhole || (await absentKeys(where, {})).length > 0) return;
  throw new ScenarioMistake('"where" names no field of the message, so nothing fits it', {
    hint: "write where: { text: ... }, or where: { body: ... }",
    path: ["where"],
  });
}

async function checkFields(where: Matcher, { name, fields }: InboxSource): Promise<void> {
  const known = ["body", "text", ...fields];
  const unknown = (await absentKeys(where, {})).find(({ key }) => !known.includes(key))?.key;
  if (unknown === undefined) return;
  const meant = nearest(unknown, known);
  throw new ScenarioMistake(`a message from ${name} has no field "${unknown}"`, {
    hint: meant ? `did you mean "${meant}"?` : `it has ${known.join(", ")}; what was sent is under "body"`,
    path: ["where", unknown],
    target: "key",
  });
}

/** Finds a channel or a topic that was not subscribed to. */
async function checkValues(where: Matcher, { name, values = {} }: InboxSource): Promise<void> {
  for (const [field, possible] of Object.entries(values)) {
    const verdicts = await Promise.all(possible.map((value) => fits(where, field, value)));
    if (verdicts.includes(true)) continue;
    throw new ScenarioMistake(`no message from ${name} can have this ${field}`, {
      hint: `it can be ${possible.map((value) => showValue(value)).join(" or ")}`,
      path: ["where", field],
    });
  }
}

/** Finds `topic: shop/+`, which fits that very text and none like it. */
async function checkWildcards(where: Matcher, { wildcards = {} }: InboxSource): Promise<void> {
  for (const [field, patterns] of Object.entries(wildcards)) {
    for (const pattern of patterns) {
      const alike = ["x", "!"].map((character) => pattern.replace(/\[.*?\]|[+#*?]/g, character));
      const [itself, ...others] = await Promise.all([pattern, ...alike].map((text) => fits(where, field, text)));
      if (!itself || others.includes(true)) continue;
      throw new ScenarioMistake(`"where" reads no wildcards, so no ${field} fits ${showValue(pattern)}`, {
        hint: "leave it out, or use $starts_with or $regex",
        path: ["where", field],
      });
    }
  }
}

/** Finds `to: ann@example.com`, where `to` is a list that holds it. */
export async function checkLists(where: Matcher, message: Message, problems: readonly Problem[]): Promise<void> {
  for (const problem of problems) {
    const field = fieldOf(problem);
    if (field === undefined || field === "body" || problem.path?.length !== 2) continue;
    const items = message[field];
    for (const item of Array.isArray(items) ? items : []) {
      const left = await where({ ...message, [field]: item });
      if (left.some((each) => fieldOf(each) === field)) continue;
      throw new ScenarioMistake(`"${field}" is a list, so no single value fits it`, {
        hint: `write ${field}: { $contains: ... }`,
        path: ["where", field],
      });
    }
  }
}
