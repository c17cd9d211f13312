import type { TextPart } from "runsheet/kit";
import { fillUrl, underBase } from "runsheet/kit/http";
import { splitUrl } from "./target.ts";

/** `created.body.id | string` is `created_id`: filters and the `body` of a response say nothing about the value. */
function nameOf(expression: string): string {
  const words = expression.replace(/\|.*/s, "").match(/[A-Za-z_]\w*/g) ?? [];
  return words.filter((word, index) => index === 0 || word !== "body").join("_") || "value";
}

/** The whole path with each templated value named after its expression, or nothing if it has no such value. */
export function pathTemplate(parts: readonly TextPart[], baseUrl: string | undefined): string | undefined {
  if (parts.every(({ kind }) => kind === "literal")) return undefined;
  const names: string[] = [];
  // Literal text may hold encoded braces, so each value is marked by what no real path holds.
  const marked = fillUrl(parts, ({ source }) => {
    const name = nameOf(source);
    let unique = name;
    for (let count = 2; names.includes(unique); count++) unique = `${name}_${count}`;
    names.push(unique);
    return `%!${names.length - 1}!`;
  });
  const path = splitUrl(underBase(marked, baseUrl)).path.replace(/\?.*/, "");
  const template = path.replace(/%!(\d+)!/g, (_mark, index) => `{${names[index]}}`);
  return template === path ? undefined : template;
}
