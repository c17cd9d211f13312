// What the built-in plugins use of models, through `#helpers`.
export { declaredKeys, facetsOf, schemasBelow } from "./facets.ts";
export { overlookedIn } from "./overlooked.ts";
export type { Target as SchemaTarget } from "./references.ts";
export { References } from "./references.ts";
export { Resolver } from "./resolver.ts";
export { isOldDialect } from "./surroundings.ts";
