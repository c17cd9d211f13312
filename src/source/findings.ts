export { Diagnostics as Findings } from "./diagnostics.ts";
export { aimed, below, positionOf, typedNumbersAt } from "./places.ts";
export { isAllowed, warningAt } from "./warnings.ts";
