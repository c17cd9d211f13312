import { loadLibrary, packageFile } from "../base/lazy.ts";
import type { Mapping } from "../base/types.ts";
import { formatPath } from "../base/values.ts";
import type { SchemaProblem } from "../match/types.ts";

export interface PublishedSchema extends Mapping {
  definitions: Record<string, Mapping>;
}

/** One of the files in schema/. */
export function publishedSchema(name: "scenario" | "config" | "phrases"): PublishedSchema {
  return loadLibrary<PublishedSchema>(packageFile("schema", `${name}.schema.json`));
}

/** Words schema problems for a message that already has a position: "must be text" gains the key it speaks of. */
export function schemaProblems(problems: SchemaProblem[], subject?: string): SchemaProblem[] {
  // A misspelt key is one mistake, though it is both unknown and missing.
  const isExplained = ({ missing, path }: SchemaProblem): boolean =>
    missing !== undefined &&
    problems.some((other) => other.hint === `did you mean "${missing}"?` && other.path.length === path.length + 1);
  return problems
    .filter((problem) => !isExplained(problem))
    .map((problem) => {
      const lastKey = problem.path.findLastIndex((key) => typeof key === "string");
      const name =
        lastKey < 0 ? subject && subject + formatPath(problem.path) : formatPath(problem.path.slice(lastKey));
      const standsAlone = !name || problem.target === "key" || /^(missing|unknown) /.test(problem.message);
      return standsAlone ? problem : { ...problem, message: `${name}: ${problem.message}` };
    });
}
