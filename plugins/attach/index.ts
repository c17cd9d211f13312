import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { definePlugin, ScenarioMistake, stringifyJson, table, text } from "runsheet/kit";
import { onFile } from "#helpers";

interface AttachArgs {
  name?: string;
  file?: string;
  content?: unknown;
  type?: string;
}

function check(args: AttachArgs): void {
  if ("file" in args === "content" in args) throw new ScenarioMistake('attach takes either "file" or "content"');
}

export default definePlugin({
  name: "attach",
  actions: {
    attach: {
      description: "Saves a file or a value with the case's artifacts, for the report to show.",
      shorthand: "file",
      schema: table({
        file: text("A file to copy."),
        content: { description: "Text or bytes. Anything else is saved as JSON." },
        name: text("The name to save it under. Default: the file's own, or attachment.txt or attachment.json."),
        type: text("The media type. Default: what the name suggests."),
      }),
      returnsNothing: true,
      check,
      run(args: AttachArgs, step) {
        check(args);
        const { file, content, name, type } = args;
        if (file !== undefined)
          step.attach(
            name ?? basename(file),
            onFile("read", step.resolvePath(file), (path) => readFileSync(path)),
            type,
          );
        else if (typeof content === "string" || content instanceof Uint8Array)
          step.attach(name ?? "attachment.txt", content, type);
        else step.attach(name ?? "attachment.json", stringifyJson(content, 2), type ?? "application/json");
      },
    },
  },
});
