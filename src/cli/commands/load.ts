import { LOAD_FLAGS, NOT_UNDER_LOAD } from "../../load/flags.ts";
import type { Command } from "../command.ts";

export const load: Command = {
  description: "Run scenarios over and over, as a load test",
  arguments: "[path[:line]...]",
  flags: LOAD_FLAGS,
  inherits: "run",
  refuses: NOT_UNDER_LOAD,
  run: async (argv, output) => (await import("../load/run.ts")).runLoad(argv, output),
};
