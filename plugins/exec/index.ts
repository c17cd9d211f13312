import { type DataPath, definePlugin, flag, sizeSchema, table, text } from "runsheet/kit";
import { checkCommand, commandFields, commandThatMayFailUnseen } from "runsheet/kit/process";
import type { ExecArgs, ExecOptions } from "./run.ts";

const options = { max_output: sizeSchema("The most that a command may write. Default: 64MB.") };

/** The shell script of a call: its `shell`, or what `[sh, -c, ...]` is given. */
function scriptIn({ shell, command }: ExecArgs): { text: string; path: DataPath } | undefined {
  if (typeof shell === "string") return { text: shell, path: ["shell"] };
  const [program, flags, text] = Array.isArray(command) ? command : [];
  const isShell = /(^|\/)(ba|da|z|k)?sh$/.test(String(program)) && /^-l?c$/.test(String(flags));
  return isShell && typeof text === "string" ? { text, path: ["command", 2] } : undefined;
}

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
        const script = args.check === false ? undefined : scriptIn(args);
        const command = script && commandThatMayFailUnseen(script.text);
        if (!command) return;
        context.warn({
          rule: "shell-ignores-failure",
          message: `the script would go on, and pass, if this failed: ${command}`,
          hint: command.startsWith("!")
            ? "set -e overlooks a command with !, so end it with || exit 1"
            : "start it with set -e, or join its commands with &&",
          path: script.path,
        });
      },
      run: async (args: ExecArgs, step) => (await import("./run.ts")).exec(args, step),
    },
  },
});
