import { ScenarioMistake } from "./errors.ts";
import { kindName } from "./values.ts";

const MILLISECONDS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
const AMOUNT = "(\\d+(?:\\.\\d+)?|\\.\\d+) ?(ms|s|m|h|d)";
const ONE_AMOUNT = new RegExp(`^\\s*${AMOUNT}\\s*$`);
const SIGNED_AMOUNTS = new RegExp(`^\\s*[+-]?(?:${AMOUNT}\\s*)+$`);
// Node fires a longer timer at once.
const LONGEST = 2 ** 31 - 1;

/** What `parseDuration` reads, for schemas. */
export const DURATION_PATTERN: string = `^\\s*(${AMOUNT}|0)\\s*$`;

function notADuration(value: unknown, examples: string): ScenarioMistake {
  const shown = typeof value === "string" ? `"${value}"` : typeof value === "number" ? value : kindName(value);
  return new ScenarioMistake(`${shown} is not a duration`, { hint: `write a number and a unit: ${examples}` });
}

function millisecondsOf([, amount, unit]: RegExpMatchArray): number {
  return Number(amount) * (MILLISECONDS[unit as string] as number);
}

/** Turns `250ms`, `1.5s`, `2m`, `1h` or `1d` into milliseconds to wait. Only zero may go without a unit. */
export function parseDuration(value: unknown): number {
  if (value === 0 || value === "0") return 0;
  const parts = typeof value === "string" ? ONE_AMOUNT.exec(value) : null;
  if (!parts) throw notADuration(value, "500ms, 5s or 2m");
  const milliseconds = millisecondsOf(parts);
  if (milliseconds > LONGEST) throw new ScenarioMistake(`"${value}" is too long`, { hint: "the most is 35000m" });
  return milliseconds;
}

/** A distance between two times, which no timer limits. It may have a sign, and several units: `-1h30m`. */
export function parseTimeSpan(value: unknown): number {
  if (value === 0 || value === "0") return 0;
  if (typeof value !== "string" || !SIGNED_AMOUNTS.test(value)) throw notADuration(value, "30s, 90m, 12h or 7d");
  const total = [...value.matchAll(new RegExp(AMOUNT, "g"))].reduce((sum, parts) => sum + millisecondsOf(parts), 0);
  return value.includes("-") ? -total : total;
}

export function formatDuration(milliseconds: number): string {
  if (milliseconds < 999.5) return `${Math.round(milliseconds)} ms`;
  return `${Number((milliseconds / 1000).toFixed(1))} s`;
}
