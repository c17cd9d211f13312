// Prints the tables in docs/speed.md. Words select rows by their title; --no-peers and --rounds=n shorten a run.
import { availableParallelism } from "node:os";
import { parseArgs } from "node:util";
import { printCliffs } from "./cliffs.ts";
import { printLoad } from "./load.ts";
import type { Options } from "./measure.ts";
import { printSuites } from "./suites.ts";

const { values: flags, positionals: words } = parseArgs({
  options: { "no-peers": { type: "boolean" }, rounds: { type: "string" } },
  allowPositionals: true,
});
const options: Options = {
  selects: (title) => words.length === 0 || words.some((word) => title.includes(word)),
  hasPeers: !flags["no-peers"],
  rounds: flags.rounds === undefined ? undefined : Number(flags.rounds),
};

console.log(`Node ${process.version}, ${availableParallelism()} cores, ${process.platform}`);
for (const print of [printSuites, printLoad, printCliffs]) await print(options);
