import type { Change, Site } from "./site.ts";

const INT32 = 2 ** 31;
const UNBOUNDED = [0, -1, 1, 0.5, INT32 - 1, INT32, -INT32 - 1, Number.MAX_SAFE_INTEGER];

/** Without the noise of binary fractions: 0.1 + 0.2 gives 0.3. */
function tidy(value: number): number {
  return (Number.isInteger(value) ? value : Number(value.toPrecision(15))) + 0;
}

function constant(value: number, isValid: boolean, says: string, isExtra = false): Change[] {
  // Beyond this a number and its neighbour cannot be told apart.
  return Math.abs(value) <= Number.MAX_SAFE_INTEGER ? [{ isValid, says, isExtra, make: () => value }] : [];
}

/** `inward` is 1 at the lower end, and -1 at the upper. */
function endChanges(site: Site, inward: 1 | -1, grid: number | undefined): Change[] {
  const [closed, open] = (inward > 0 ? ["minimum", "exclusiveMinimum"] : ["maximum", "exclusiveMaximum"]).map(
    (keyword) => site.bound(keyword),
  );
  const isOpen = open !== undefined && (closed === undefined || open * inward >= closed * inward);
  const bound = isOpen ? open : closed;
  if (bound === undefined) return [];
  const step = grid ?? 0.01;
  const nearest = grid === undefined ? bound : tidy(Math.ceil(tidy((bound * inward) / grid)) * grid * inward);
  const inside = isOpen && nearest === bound ? tidy(bound + step * inward) : nearest;
  const outside = isOpen && nearest === bound ? bound : tidy(inside - step * inward);
  const [beyond, within, end] = inward > 0 ? ["less", "greater", "least"] : ["greater", "less", "most"];
  const isLast = grid !== undefined || !isOpen;
  const broken = isOpen ? `is not ${within} than ${bound}` : `is ${beyond} than ${bound}`;
  return [
    ...constant(inside, true, isLast ? `is ${inside}, the ${end} allowed` : `is just ${within} than ${bound}`),
    ...constant(outside, false, broken),
    ...constant(tidy(outside - 1000 * step * inward), false, broken, true),
  ];
}

export function numberChanges(site: Site, isInteger: boolean): Change[] {
  const steps = [...new Set(site.all<number>("multipleOf"))];
  const grid = steps.length > 0 || isInteger ? Math.max(...steps, isInteger ? 1 : 0) : undefined;
  const nudged = (says: string, by: number, rule: string): Change => ({
    isValid: false,
    says,
    make(random) {
      const good = site.generate(random, { type: "number" }) as number;
      return [tidy(good + by), tidy(good - by)].find((value) => site.fits(value, [rule]));
    },
  });
  const isInt32 = site.all("format").includes("int32") && !site.has("maximum") && !site.has("exclusiveMaximum");
  return [
    ...endChanges(site, 1, grid),
    ...endChanges(site, -1, grid),
    ...steps.map((step) => nudged(`is not a multiple of ${step}`, isInteger ? 1 : step / 2, "multipleOf")),
    ...(isInteger ? [nudged("is not a whole number", 0.5, "type")] : []),
    ...(isInt32 ? constant(INT32 - 1, true, "is the largest int32") : []),
    ...(isInt32 ? constant(INT32, false, "is too large for an int32") : []),
    ...UNBOUNDED.filter((value) => site.fits(value)).flatMap((value) => constant(value, true, `is ${value}`, true)),
  ];
}
