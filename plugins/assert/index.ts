import {
  CheckFailure,
  type DataPath,
  definePlugin,
  type Explanation,
  type Problem,
  ScenarioMistake,
  type StepContext,
  showValue,
} from "runsheet/kit";
import { asList } from "#helpers";

const expression = { type: ["string", "boolean"] };

/** Reports cut the middle out of a longer message, which would join the start of one operand to the end of another. */
const LONGEST_MESSAGE = 400;

function problemsOf(source: string | boolean, path: DataPath, step: StepContext): Problem[] {
  const { holds, operands, reasons, warnings }: Explanation = step.evaluate(String(source));
  for (const warning of warnings) step.warn({ ...warning, path });
  if (holds) return [];
  const values = operands.map(
    ({ source: operand, value }) => `${operand} is ${value === undefined ? "not set" : showValue(value)}`,
  );
  const head = [`assertion failed: ${String(source).trim()}`, ...reasons];
  const whole = [...head, ...values].join("\n");
  const messages = whole.length > LONGEST_MESSAGE ? [head.join("\n"), ...values] : [whole];
  return messages.map((message) => ({ message, path }));
}

export default definePlugin({
  name: "assert",
  actions: {
    assert: {
      description: "Fails unless an expression holds, or every one in a list. A failure shows each operand's value.",
      schema: { type: [...expression.type, "array"], items: expression, minItems: 1 },
      expressions: true,
      checks: true,
      returnsNothing: true,
      run(written: string | boolean | string[], step) {
        const problems: Problem[] = [];
        for (const [index, source] of asList(written).entries()) {
          const path = Array.isArray(written) ? [index] : [];
          try {
            problems.push(...problemsOf(source, path, step));
          } catch (error) {
            // An earlier assertion may be the very guard of this one, as "list | length > 0" is of "list[0]".
            if (problems.length === 0) throw ScenarioMistake.is(error) ? error.under(path) : error;
          }
        }
        if (problems.length > 0) throw new CheckFailure(problems);
      },
    },
  },
});
