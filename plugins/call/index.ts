import { definePlugin, messageOf, ScenarioMistake, table, text } from "runsheet/kit";
import { asList, copyData, exportedFunction, findFunction, importModule } from "#helpers";

interface CallArgs {
  function: string;
  args?: unknown;
}

function atFunction<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw ScenarioMistake.is(error) ? error.under(["function"]) : error;
  }
}

export default definePlugin({
  name: "call",
  actions: {
    call: {
      description: "Calls a JavaScript or TypeScript function, and gives what it returns, awaited.",
      shorthand: "function",
      schema: table(
        {
          function: text("The file and its export: ./file.ts#name. Without a name, the default export."),
          args: { description: "A list of arguments. Anything else is the one argument." },
        },
        ["function"],
      ),
      check(args: CallArgs, { isTemplated, resolvePath }) {
        if (!isTemplated(args.function)) atFunction(() => findFunction(args.function, resolvePath));
      },
      async run(args: CallArgs, step) {
        const { file, name } = atFunction(() => findFunction(args.function, step.resolvePath));
        // A file that does not load must not satisfy `expect_error`, which is about the function.
        const exported = await step
          .shared(file, () => importModule(file))
          .catch((error: unknown) => {
            throw new ScenarioMistake(`cannot load ${args.function}: ${messageOf(error)}`, { path: ["function"] });
          });
        step.signal.throwIfAborted();
        return atFunction(() => exportedFunction(exported, name, file)).apply(step, copyData([...asList(args.args)]));
      },
    },
  },
});
