import { join, resolve } from "node:path";
import { displayPath } from "../../base/paths.ts";
import { writeOutput } from "../../base/write.ts";
import { loadDocuments } from "../../plan/documents.ts";
import { findProjectFiles } from "../../plan/files.ts";
import { type Flag, PROJECT_FLAGS } from "../../plan/flags/definitions.ts";
import { editorSchema } from "../../plan/schema/editor.ts";
import { Diagnostics } from "../../source/diagnostics.ts";
import { type Command, openByProjectFlags, print, readInput } from "../command.ts";

const USUAL_FILE = "runsheet.schema.json";
const FLAGS: Flag[] = [
  {
    name: "output",
    short: "o",
    value: "file",
    description: `Where to write it, or - for standard output (default: ${USUAL_FILE})`,
  },
];

export const schema: Command = {
  description: "Write the project's own schema for editors, with its plugins, contexts and models",
  flags: FLAGS,
  inherits: "project",
  async run(argv, output) {
    const target = readInput(argv, [...FLAGS, ...PROJECT_FLAGS], 0).flags.output as string | undefined;
    const project = await openByProjectFlags(argv, output);
    // An editor is needed most while some file is broken, so what cannot be read is passed over.
    const ignored = new Diagnostics();
    const documents = loadDocuments(findProjectFiles(project, [], ignored), ignored);
    const namesOf = (kind: "context" | "model"): string[] =>
      [...new Set(documents[kind].map(({ data }) => String(data[kind])))].sort();
    const types = project.phrases.allTypes();
    const phrases = [...new Set(types.flatMap((type) => type.phrases.map(({ pattern }) => pattern.source)))];
    const text = JSON.stringify(
      editorSchema(project.registry, {
        contexts: namesOf("context"),
        models: namesOf("model"),
        blocks: types.map(({ name }) => name),
        phrases,
      }),
      undefined,
      2,
    );
    if (target === "-") print(text);
    else {
      const file = target ? resolve(target) : join(project.config.root, USUAL_FILE);
      writeOutput(file, `${text}\n`);
      print(`wrote ${displayPath(file)}; name it in your editor's settings in place of scenario.schema.json`);
    }
    return 0;
  },
};
