import { cpSync } from "node:fs";
import { join } from "node:path";
import { packageRoot, project, start, until } from "./project.ts";

/** Starts the example chat service. Gives its URL, and a way to stop it. */
export async function startChat() {
  const { child, seen } = start(process.execPath, ["--import=tsx", "scenarios/_service/server.ts"], {
    cwd: packageRoot,
    timeout: 0,
    env: { PORT: "0" },
  });
  await until(() => seen.stdout.includes("\n"), "the chat service to start");
  return { url: /http\S+/.exec(seen.stdout)[0], stop: () => child.kill() };
}

/** A copy of the example suite, as a project of its own. */
export function exampleProject() {
  const app = project();
  for (const name of ["scenarios", "runsheet.config.toml"])
    cpSync(join(packageRoot, name), join(app.dir, name), { recursive: true });
  app.link("tsx");
  app.link("ws");
  return app;
}
