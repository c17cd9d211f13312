import type { Body, Step } from "../../plan/types.ts";
import type { NameUse } from "../../template/types.ts";

/** The variables that some steps cannot run without, beyond those in `known`. What the steps set is added to `known`. */
export function variablesNeeded(steps: readonly Step[], known: Set<string>): string[] {
  return steps.flatMap((step) => {
    const { body, skip, forEach, labelTemplate, timeout, expect, expectError } = step;
    const missing = (uses: readonly NameUse[]): string[] =>
      uses.filter(({ name, guarded }) => !guarded && !known.has(name) && name !== "item").map(({ name }) => name);
    const first = [...skip.map(({ expression }) => expression), forEach, labelTemplate, timeout, step.while?.test];
    const needed = missing([...first.flatMap((part) => part?.compiled.names ?? []), ...usesOf(body)]);
    if ("steps" in body) needed.push(...variablesNeeded(body.steps, known));
    if (needed.length > 0) return needed;
    for (const name of [step.as, step.catch?.as]) if (name) known.add(name);
    return missing([expect, expectError].flatMap((part) => part?.compiled.names ?? []));
  });
}

function usesOf(body: Body): readonly NameUse[] {
  if (body.kind === "action") return body.reads;
  if (body.kind === "use") return body.inputs?.compiled.names ?? [];
  return body.kind === "phrase" ? [body.slots, body.modifiers].flatMap((part) => part?.compiled.names ?? []) : [];
}
