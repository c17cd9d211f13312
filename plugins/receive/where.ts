// A `where` that nothing can fit would let `none_for` pass, so the two likely ways to write one are mistakes.
import { type Matcher, type Problem, ScenarioMistake } from "runsheet/kit";
import type { InboxSource, Message } from "runsheet/kit/inbox";
import { nearest } from "#helpers";

/** Problems lead into the arguments, so the key after `where` is a field of the message, or an operator. */
function fieldOf({ path = [] }: Problem): string | undefined {
  return typeof path[1] === "string" && !path[1].startsWith("$") ? path[1] : undefined;
}

/** Each key that the matcher asks for fails against an empty message, and so shows itself. */
export async function checkFields(where: Matcher, { name, fields }: InboxSource): Promise<void> {
  const known = ["body", "text", ...fields];
  // An expression may need a field to be there; it will be judged against a real message.
  const problems = await where({}).catch(() => []);
  const unknown = problems.map(fieldOf).find((field) => field !== undefined && !known.includes(field));
  if (unknown === undefined) return;
  const meant = nearest(unknown, known);
  throw new ScenarioMistake(`a message from ${name} has no field "${unknown}"`, {
    hint: meant ? `did you mean "${meant}"?` : `it has ${known.join(", ")}; what was sent is under "body"`,
    path: ["where", unknown],
    target: "key",
  });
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
