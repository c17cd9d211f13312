import { LOAD_FLAGS } from "../../load/flags.ts";
import type { Command } from "../command.ts";

export const load: Command = {
  description: "Run scenarios over and over, as a load test",
  arguments: "[path[:line]...]",
  flags: LOAD_FLAGS,
  inherits: "run",
  run: async (argv, output) => (await import("../load/run.ts")).runLoad(argv, output),
};
