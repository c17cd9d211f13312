import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { keepUsersCode } from "./coverage-profile.ts";

/** Runs with V8's coverage on, and has c8 report it. With `quietly`, the table goes to standard error. */
export async function withCoverage(
  root: string,
  quietly: boolean,
  run: (env: NodeJS.ProcessEnv) => Promise<number>,
): Promise<number> {
  const folder = mkdtempSync(join(tmpdir(), "runsheet-coverage-"));
  try {
    const code = await run({ NODE_V8_COVERAGE: folder });
    if (code > 1) return code;
    for (const name of readdirSync(folder)) keepUsersCode(join(folder, name));
    const c8 = createRequire(import.meta.filename).resolve("c8/bin/c8.js");
    const flags = [
      "--temp-directory",
      folder,
      "--reporter=text",
      "--reporter=lcov",
      "--reports-dir",
      join(root, ".runsheet", "coverage"),
    ];
    const { status } = spawnSync(process.execPath, [c8, "report", ...flags], {
      cwd: root,
      stdio: ["ignore", quietly ? 2 : 1, 2],
    });
    return status === 0 ? code : 1;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
