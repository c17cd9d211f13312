import type { Program } from "acorn";
import { Machine, type Surroundings } from "./machine.ts";
import type { Operation } from "./operations.ts";
import { runBody } from "./statements.ts";
import { stepsOf } from "./steps.ts";
import { Untranslatable } from "./values.ts";

export type Translation = { operations: Operation[] } | { reason: string; offset: number; lost?: ReadonlySet<string> };

/** All of a script or none of it: a part that was left out could be a check. */
export function translate(program: Program, surroundings: Surroundings): Translation {
  const machine = new Machine(surroundings);
  try {
    runBody(machine, program.body);
    // Some conditions show only here that they cannot be written.
    stepsOf(machine.block);
    return { operations: machine.block };
  } catch (error) {
    if (error instanceof RangeError) return { reason: "it is nested too deeply", offset: 0 };
    if (error instanceof Untranslatable)
      return { reason: error.message, offset: error.offset ?? 0, lost: machine.lost };
    throw error;
  }
}
