import { type CheckContext, ScenarioMistake, text } from "runsheet/kit";

/** How `exec` and `process.start` name a program. */
export interface CommandArgs {
  command?: string | (string | number | boolean)[];
  shell?: string;
  cwd?: string;
  env?: Record<string, string | number | boolean | null>;
}

const SCALARS = ["string", "number", "boolean"];

export const commandFields = {
  command: {
    type: ["array", "string"],
    items: { type: SCALARS },
    minItems: 1,
    description: "The program and its arguments, which no shell reads.",
  },
  shell: text("A command line for sh. Each templated value stays one piece of text; `| safe` opts out."),
  cwd: text("The folder to run in. Default: this file's folder."),
  env: {
    type: "object",
    additionalProperties: { type: [...SCALARS, "null"] },
    description: "Variables to add to the environment. null removes one.",
  },
};

export function checkCommand({ command, shell }: CommandArgs, context?: Pick<CheckContext, "isTemplated">): void {
  if ((command === undefined) === (shell === undefined)) throw new ScenarioMistake('give either "command" or "shell"');
  if (typeof command === "string" && /\s/.test(command) && !context?.isTemplated(command)) {
    throw new ScenarioMistake("a command is a list: the program, then each argument", {
      hint: "for a command line, write shell: in place of command:",
      path: ["command"],
    });
  }
}
