// Each page is a project. A block with a path is a file in it, and a console block is run.
import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { parse } from "yaml";
import { cliFile, project, start } from "./project.ts";

export function blocksOf(markdown) {
  return [...markdown.matchAll(/^```(\w*) *(\S*) *(\S*)\n(.*?)^```$/gms)].map(([, language, path, mark, text]) => ({
    language,
    path,
    text,
    isFaulty: mark === "faulty",
  }));
}

/** Runs a page's commands, each judged by `judge`, and then all of its scenarios. Gives that last run, if there are any. */
export async function runPage(markdown, { chatUrl, judge, flags = [], prepare = () => {} }) {
  const app = project({ "runsheet.config.toml": `[plugins.http]\nbase_url = "${chatUrl}"` });
  const env = {
    API_URL: chatUrl,
    PATH: dirname(process.execPath) + delimiter + process.env.PATH,
    ...(await prepare(app)),
  };
  let faulty = [];
  for (const { language, path, text, isFaulty } of blocksOf(markdown)) {
    if (path) app.write({ [path]: text });
    if (language === "yaml" && !isFaulty && !path.startsWith("scenarios/")) assert.ok(parse(text));
    if (isFaulty) faulty.push(path);
    if (language !== "console") continue;
    for (const [, command, shown] of text.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)) {
      const line = command.replaceAll("npx runsheet", `node "${cliFile}"`);
      const run = await start("sh", ["-c", `${line} 2>&1`], { cwd: app.dir, env }).done;
      judge({ ...run, command, shown, isFaulty: faulty.length > 0 });
    }
    for (const each of faulty) rmSync(join(app.dir, each));
    faulty = [];
  }
  return app.has("scenarios") ? app.run(flags, { env }) : undefined;
}
