import { ScenarioMistake } from "./errors.ts";
import { kindName } from "./values.ts";

const MILLISECONDS: Record<string, number> = { ms: 1, s: 1000, m: 60_000 };
// Node fires a longer timer at once.
const LONGEST = 2 ** 31 - 1;

/** Turns `250ms`, `1.5s` or `2m` into milliseconds. Only zero may go without a unit. */
export function parseDuration(value: unknown): number {
  if (value === 0 || value === "0") return 0;
  const parts = typeof value === "string" ? /^\s*(\d+(?:\.\d+)?|\.\d+) ?(ms|s|m)\s*$/.exec(value) : null;
  if (!parts) {
    const shown = typeof value === "string" ? `"${value}"` : typeof value === "number" ? value : kindName(value);
    throw new ScenarioMistake(`${shown} is not a duration`, { hint: "write a number and a unit: 500ms, 5s or 2m" });
  }
  const milliseconds = Number(parts[1]) * (MILLISECONDS[parts[2] as string] as number);
  if (milliseconds > LONGEST) throw new ScenarioMistake(`"${value}" is too long`, { hint: "the most is 35000m" });
  return milliseconds;
}

export function formatDuration(milliseconds: number): string {
  if (milliseconds < 999.5) return `${Math.round(milliseconds)} ms`;
  return `${Number((milliseconds / 1000).toFixed(1))} s`;
}
