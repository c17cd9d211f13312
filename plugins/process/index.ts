import { type CheckContext, definePlugin, duration, messageOf, ScenarioMistake, table, text } from "runsheet/kit";
import { checkCommand, commandFields } from "runsheet/kit/process";
import { compilePattern } from "#helpers";
import type { StartArgs } from "./start.ts";

const ready = {
  ...table({
    log: text("A regular expression to find in its output. Its named groups become `match`."),
    port: {
      type: ["integer", "string"],
      minimum: 1,
      maximum: 65535,
      pattern: "^\\d{1,5}$",
      description: "A loopback port that it listens on.",
    },
    url: {
      ...text("A URL that answers with a status below 500."),
      pattern: "^https?://",
      title: "a URL that starts with http:// or https://",
    },
    timeout: duration("How long to wait. Default: 30s."),
  }),
  description: "What to wait for. All that are given must hold.",
};

function checkPattern({ ready: { log } = {} }: StartArgs, context?: CheckContext): void {
  try {
    if (typeof log === "string" && !context?.isTemplated(log)) compilePattern(log);
  } catch (error) {
    throw new ScenarioMistake(messageOf(error), { path: ["ready", "log"] });
  }
}

export default definePlugin({
  name: "process",
  description: "Programs that keep running, such as the service under test.",
  actions: {
    start: {
      description:
        "Starts a program, waits until it is ready, and gives {pid, match}. It is stopped, with its children, at cleanup.",
      shorthand: "command",
      schema: table({
        ...commandFields,
        ready,
        stop_timeout: duration("How long it has between SIGTERM and SIGKILL. Default: 5s."),
      }),
      result: table({
        pid: { type: "integer", description: "Its process id." },
        match: { type: "object", description: "The named groups of ready.log." },
      }),
      parts: ["shell"],
      asTyped: ["command", "env"],
      check(args: StartArgs, context) {
        checkCommand(args, context);
        checkPattern(args, context);
      },
      async run(args: StartArgs, step) {
        checkPattern(args);
        return (await import("./start.ts")).start(args, step);
      },
    },
  },
});
