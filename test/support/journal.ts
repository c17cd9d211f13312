import { project } from "./project.ts";

// A file, so that it outlives a run that is killed.
const PLUGIN = `
import { appendFileSync } from "node:fs";
import { definePlugin } from "runsheet";

const write = (text) => appendFileSync("journal.txt", text + "\\n");
export default definePlugin({
  name: "journal",
  actions: { journal: { description: "Writes a line.", checks: true, run: write } },
});
`;

/** A project with the action `journal`, for seeing what ran and in which order. `taken()` empties the journal. */
export function journalled(files, config = "") {
  const app = project({
    "runsheet.config.toml": `[project]\nplugins = ["./journal.js"]\n${config}`,
    "journal.js": PLUGIN,
    "journal.txt": "",
    ...files,
  });
  const lines = () => app.read("journal.txt").split("\n").slice(0, -1);
  const taken = () => {
    const all = lines();
    app.write({ "journal.txt": "" });
    return all;
  };
  return { ...app, lines, taken };
}
