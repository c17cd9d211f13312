import { appendFileSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { writeOutput } from "../../base/write.ts";
import { decodeUtf16 } from "../../source/text.ts";
import { type Command, print, readInput } from "../command.ts";
import { STARTER_FILES } from "../starter.ts";

const IGNORED = ".runsheet/";
const ADVICE: Record<string, string> = {
  ".vscode/settings.json": "; docs/editor.md in the package has the lines to add",
};

function ignoreArtifacts(): string {
  const bytes = existsSync(".gitignore") ? readFileSync(".gitignore") : Buffer.alloc(0);
  if (decodeUtf16(bytes) !== undefined)
    return `kept     .gitignore; it is UTF-16, which Git cannot read, so save it as UTF-8 and add ${IGNORED}`;
  const text = bytes.toString();
  if (/^\ufeff?\/?\.runsheet\/?\s*$/m.test(text)) return "kept     .gitignore";
  const lineBreak = text.includes("\r\n") ? "\r\n" : "\n";
  appendFileSync(
    ".gitignore",
    `${text === "" ? `node_modules/${lineBreak}` : text.endsWith("\n") ? "" : lineBreak}${IGNORED}${lineBreak}`,
  );
  return text === "" ? "created  .gitignore" : `added    ${IGNORED} to .gitignore`;
}

export const init: Command = {
  description: "Start a project in this folder; nothing is overwritten",
  async run(argv) {
    readInput(argv, [], 0);
    const config = readdirSync(".").find((name) => /^runsheet\.config\.(toml|ya?ml)$/i.test(name));
    for (const [usual, text] of Object.entries(STARTER_FILES)) {
      const name = (usual === "runsheet.config.toml" && config) || usual;
      const isThere = existsSync(name);
      if (!isThere) writeOutput(resolve(name), text);
      print(isThere ? `kept     ${name}${ADVICE[name] ?? ""}` : `created  ${name}`);
    }
    print(`${ignoreArtifacts()}\n\nRun the scenarios with: node --test`);
    return 0;
  },
};
