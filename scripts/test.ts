// Lists the test files for Node, since Node 20 takes no glob and would not find TypeScript by itself.
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { availableParallelism } from "node:os";
import { pathToFileURL } from "node:url";

/** These import the source and need no build, so they can share one process. */
const QUICK = /^test\/(unit|properties)\//;

const words = process.argv.slice(2);
const isQuick = words.includes("--quick");
const filters = words.filter((word) => word !== "--quick");
const files = readdirSync("test", { recursive: true, encoding: "utf8" })
  .map((name) => `test/${name.replaceAll("\\", "/")}`)
  .filter((file) => file.endsWith(".test.ts") && (!isQuick || QUICK.test(file)))
  .filter((file) => filters.length === 0 || filters.some((part) => file.includes(part)))
  .sort();
if (files.length === 0) throw new Error(`no test file has ${filters.join(" or ")} in its path`);

const together = ["--input-type=module", "--eval", files.map((file) => `import "${pathToFileURL(file)}";`).join("\n")];
// One more than there are cores, since many tests wait for a server or a timeout.
const concurrency = process.env.TEST_CONCURRENCY ?? availableParallelism() + 1;
const apart = ["--test", `--test-concurrency=${concurrency}`, ...files];
const args = ["--import=tsx", "--test-reporter=spec", ...(isQuick ? together : apart)];
process.exitCode = spawnSync(process.execPath, args, { stdio: "inherit" }).status ?? 1;
