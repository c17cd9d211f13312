import {
  CheckFailure,
  definePlugin,
  type Explanation,
  type Problem,
  ScenarioMistake,
  type StepContext,
  showValue,
} from "runsheet/kit";
import { asList } from "#helpers";

const expression = { type: ["string", "boolean"] };

function problemsOf(source: string | boolean, step: StepContext): Problem[] {
  const { holds, operands }: Explanation = step.evaluate(String(source));
  const values = operands.map(
    ({ source: operand, value }) => `${operand} is ${value === undefined ? "not set" : showValue(value)}`,
  );
  return holds ? [] : [{ message: [`assertion failed: ${String(source).trim()}`, ...values].join("\n") }];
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
            problems.push(...problemsOf(source, step).map((problem) => ({ ...problem, path })));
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
