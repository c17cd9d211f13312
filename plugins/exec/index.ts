import { definePlugin, flag, sizeSchema, table, text } from "runsheet/kit";
import { checkCommand, commandFields, commandThatMayFailUnseen } from "runsheet/kit/process";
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
      result: table({
        code: { type: "integer", description: "The exit code." },
        stdout: text("What it wrote to standard output."),
        stderr: text("What it wrote to standard error."),
      }),
      check(args: ExecArgs, context) {
        checkCommand(args, context);
        const command = args.check !== false && typeof args.shell === "string" && commandThatMayFailUnseen(args.shell);
        if (!command) return;
        context.warn({
          rule: "shell-ignores-failure",
          message: `the script would go on, and pass, if this failed: ${command}`,
          hint: "start it with set -e, or join its commands with &&",
          path: ["shell"],
        });
      },
      run: async (args: ExecArgs, step) => (await import("./run.ts")).exec(args, step),
    },
  },
});
