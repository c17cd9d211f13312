// What the built-in plugins use of models, through `#helpers`.
export { References } from "./references.ts";
