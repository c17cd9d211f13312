import { type CheckContext, isMapping, type Mapping, type Problem } from "runsheet/kit";

const NAMING_KEYS = ["role", "text", "label", "test_id", "css"];

export function namesElement(target: object): boolean {
  return NAMING_KEYS.some((key) => key in target);
}

/** What a schema could say only as a list of alternatives, which reads badly in an error. */
export function elementProblems(args: object & { within?: unknown }, optional: boolean): Problem[] {
  const unnamed = { message: "no element is named", hint: `give one of: ${NAMING_KEYS.join(", ")}` };
  const problems: Problem[] = namesElement(args) || (optional && !("nth" in args)) ? [] : [unnamed];
  if (isMapping(args.within) && !namesElement(args.within)) problems.push({ ...unnamed, path: ["within"] });
  return problems;
}

export function checkElement(args: Mapping, context: CheckContext, optional: boolean): void {
  for (const problem of elementProblems(args, optional)) context.report(problem);
  // Only a field at the top of the arguments comes as parts, so a value filled in here could not be escaped.
  const css = isMapping(args.within) ? args.within.css : undefined;
  if (typeof css === "string" && context.isTemplated(css) && !/^\{\{(?:(?!\}\}).)*\}\}$/s.test(css)) {
    context.report({
      message: "a value cannot be filled into the css of within",
      hint: "name the element by role, text or test_id, or use browser.within",
      path: ["within", "css"],
    });
  }
}
