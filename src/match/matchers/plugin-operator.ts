import { messageOf, ScenarioMistake } from "../../base/errors.ts";
import { showValue } from "../../base/json.ts";
import { isMapping } from "../../base/values.ts";
import type { Validators } from "../schema/validators.ts";
import type { MatcherDefinition } from "../types.ts";
import { type Mismatch, mismatch, pathTo, unexpected } from "./check.ts";
import { type Operator, orThrow } from "./operator.ts";
import { isTentative } from "./place.ts";

export function pluginOperator(
  name: string,
  definition: MatcherDefinition,
  validators: Validators,
): Pick<Operator, "compile"> {
  return {
    compile({ at, value }) {
      const read = value((argument) => {
        if (definition.schema !== undefined) orThrow(validators.get(definition.schema)(argument));
        return argument;
      }, "keeping $ keys");
      const tentative = isTentative(at);
      const blame = (error: unknown): never => {
        if (ScenarioMistake.is(error)) throw error.under(at);
        throw new ScenarioMistake(`${name} threw an error: ${messageOf(error)}`, { path: at, target: "key" });
      };
      return (subject, scope) => {
        const argument = read(scope);
        const wanted = (): string => (argument === true ? name : `${name} ${showValue(argument)}`);
        if (subject.value === undefined) return unexpected(subject, at, wanted);
        const judge = (verdict: unknown): Mismatch[] => {
          if (verdict === true) return [];
          if (verdict === false || verdict === "") return unexpected(subject, at, wanted);
          if (typeof verdict === "string") return mismatch(subject, at, verdict);
          if (!isMapping(verdict) || typeof verdict.message !== "string")
            throw new ScenarioMistake(`${name} must give true, false or a reason`, { path: at, target: "key" });
          const { message, ...details } = verdict;
          return mismatch(subject, at, message, { details: () => details });
        };
        let verdict: unknown;
        try {
          verdict = definition.match(subject.value, argument as never, {
            ...scope.context(),
            tentative,
            path: pathTo(subject),
          });
        } catch (error) {
          blame(error);
        }
        const waits = typeof (verdict as PromiseLike<unknown> | undefined)?.then === "function";
        return waits ? Promise.resolve(verdict).then(judge, blame) : judge(verdict);
      };
    },
  };
}
