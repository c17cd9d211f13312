import { ScenarioMistake } from "../base/errors.ts";
import { findProgram } from "../base/programs.ts";
import type { Random } from "../base/random.ts";
import type { Host } from "./types.ts";

const LONGEST_RANGE = 1_000_000;

export const GLOBAL_VALUES: ReadonlyMap<string, (host: Host) => unknown> = new Map<string, (host: Host) => unknown>([
  ["env", (host) => ({ ...host.env })],
  ["platform", () => process.platform],
]);

export type Global = (host: Host, ...args: unknown[]) => unknown;

const GLOBAL_FUNCTIONS: ReadonlyMap<string, Global> = new Map<string, Global>([
  ["uuid", (host) => seededUuid(host.random)],
  ["now", () => new Date().toISOString()],
  ["which", (host, command) => findProgram(String(command), host.env) ?? null],
  ["range", (_host, ...args) => range(args)],
]);

/**
 * A plugin's function replaces a built-in of the same name, so that a new built-in never breaks a project.
 * Its `this.random` follows the run's seed.
 */
export function allFunctions(
  added: Readonly<Record<string, (...args: unknown[]) => unknown>>,
): ReadonlyMap<string, Global> {
  const own = Object.entries(added).map(([name, call]): [string, Global] => [
    name,
    ({ random }, ...args) => call.apply({ random }, args),
  ]);
  return new Map([...GLOBAL_FUNCTIONS, ...own]);
}

export const GLOBAL_NAMES: readonly string[] = [...GLOBAL_VALUES.keys()];

export function seededUuid(random: Random): string {
  return "xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx".replace(/[xy]/g, (letter) =>
    (letter === "x" ? Math.floor(random() * 16) : 8 + Math.floor(random() * 4)).toString(16),
  );
}

function range(args: unknown[]): number[] {
  const [start, stop, step = 1] = (args.length === 1 ? [0, ...args] : args) as [number, number, number?];
  if (![start, stop, step].every(Number.isSafeInteger) || step === 0) {
    throw new ScenarioMistake("range takes integers: range(stop), or range(start, stop, step)");
  }
  const length = Math.max(0, Math.ceil((stop - start) / step));
  if (length > LONGEST_RANGE) throw new ScenarioMistake("a range may hold at most 1,000,000 numbers");
  return Array.from({ length }, (_each, index) => start + index * step);
}
