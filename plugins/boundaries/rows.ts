import { type Mapping, type ModelReference, type Models, ScenarioMistake } from "runsheet/kit";
import { edgesOf } from "runsheet/kit/edges";
import { formatPath, seededRandom } from "#helpers";

export interface BoundaryArgs {
  model: ModelReference;
  cases: "valid" | "invalid";
}

export function boundaryRows({ model, cases }: BoundaryArgs, models: Models): Mapping[] {
  const problems = models.check(model);
  if (problems.length > 0) throw new ScenarioMistake(problems).under(["model"]);
  const resolved = models.resolve(model, "request");
  // Throws for a model that nothing satisfies, whose invalid rows would prove nothing.
  resolved.generate(seededRandom("any"));
  const rows = new Map<string, Mapping>();
  for (const { why, path, isValid, make } of edgesOf(resolved)) {
    if (isValid !== (cases === "valid") || rows.has(why)) continue;
    // Seeded by the edge, so that rows differ in their unique fields, and a new rule changes no other row's title.
    const made = make(seededRandom(why));
    if (made) rows.set(why, { why, field: formatPath(path), value: made.value });
  }
  if (rows.size > 0) return [...rows.values()];
  throw new ScenarioMistake(`found no ${cases} value on an edge of this model`, {
    hint: "give the model a rule, such as a type",
    path: ["model"],
  });
}
