import { definePlugin, flag, sizeSchema, table } from "runsheet/kit";
import { checkCommand, commandFields } from "runsheet/kit/process";
import type { ExecArgs, ExecOptions } from "./run.ts";

const options = { max_output: sizeSchema("The most that a command may write. Default: 64MB.") };

export default definePlugin<ExecOptions>({
  name: "exec",
  options: table(options),
  actions: {
    exec: {
      description: "Runs a program to its end, and gives {code, stdout, stderr}.",
      shorthand: "command",
      schema: table({
        ...commandFields,
        stdin: { description: "Text or bytes for it to read. Anything else is sent as JSON." },
        check: flag("Fails the step unless the code is 0. Default: true."),
        ...options,
      }),
      parts: ["shell"],
      asTyped: ["command", "env", "stdin"],
      checks: true,
      check: checkCommand,
      run: async (args: ExecArgs, step) => (await import("./run.ts")).exec(args, step),
    },
  },
});
