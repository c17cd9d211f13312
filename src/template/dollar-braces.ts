import type { Warning } from "../base/errors.ts";
import { type Statement, sourceOf } from "./syntax/tree.ts";

/** A dollar sign before one of these is meant. */
const MONEY = /price|amount|total|cost|balance|fee|tax|charge|salary|discount|refund|dollar|usd|cents|toFixed|round/i;

/** Warns of `${{ id }}`, as GitHub Actions and Step CI write a template. */
export function dollarBraces(statements: readonly Statement[], text: string): Warning[] {
  return statements.flatMap((statement, index): Warning[] => {
    if ("body" in statement) return [...dollarBraces(statement.body, text), ...dollarBraces(statement.otherwise, text)];
    const before = statements[index - 1];
    if (statement.kind !== "output" || before?.kind !== "text" || !before.text.endsWith("$")) return [];
    const source = sourceOf(statement.expression);
    const offset = text.lastIndexOf("${{", statement.expression.span.offset);
    if (MONEY.test(source) || offset < 0) return [];
    return [
      {
        rule: "dollar-braces",
        message: "the $ before this template stays in the text",
        hint: `write {{ ${source.replace(/^captures\./, "")} }}, with no $; for a real dollar sign, write {{ '$' }}`,
        target: { offset, length: 3 },
      },
    ];
  });
}
