// Prints the table in docs/speed.md. Words select rows by their title; --no-peers and --rounds=n shorten a run.
import { mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { measure, type Sample, startService, writeProject } from "./measure.ts";
import { floor, newman, runsheet, stepCi, type Tool, type Work } from "./tools.ts";

interface Row extends Work {
  title: string;
  rounds: number;
  peers: Tool[];
  latencyMs?: number;
  paddingBytes?: number;
}

const ROWS: Row[] = [
  { title: "1 scenario", cases: 1, concurrency: 1, rounds: 15, peers: [stepCi, newman] },
  { title: "200 scenarios", cases: 200, concurrency: 1, rounds: 9, peers: [stepCi, newman] },
  {
    title: "200 scenarios, 20 ms latency, concurrency 32",
    cases: 200,
    concurrency: 32,
    latencyMs: 20,
    rounds: 9,
    peers: [stepCi],
  },
  { title: "2,000 scenarios", cases: 2000, concurrency: 1, rounds: 5, peers: [stepCi] },
  {
    title: "20,000 cases from one matrix, 10 KB responses",
    cases: 20_000,
    concurrency: 1,
    asMatrix: true,
    paddingBytes: 10_240,
    rounds: 3,
    peers: [],
  },
];
const COLUMNS = [runsheet, stepCi, newman];

const { values: flags, positionals: words } = parseArgs({
  options: { "no-peers": { type: "boolean" }, rounds: { type: "string" } },
  allowPositionals: true,
});

function median(samples: readonly Sample[], key: keyof Sample): number {
  return samples.map((sample) => sample[key]).sort((a, b) => a - b)[samples.length >> 1] as number;
}

/** Tools take turns, so that a slow moment of the machine falls on all of them. */
async function sample(row: Row, scratch: string): Promise<Map<Tool, Sample[]>> {
  const service = await startService(row.latencyMs ?? 0, row.paddingBytes ?? 0);
  const tools = [floor, runsheet, ...(flags["no-peers"] ? [] : row.peers)];
  const samples = new Map(tools.map((tool): [Tool, Sample[]] => [tool, []]));
  try {
    const folderOf = (tool: Tool): string => join(scratch, String(tools.indexOf(tool)));
    for (const tool of tools) writeProject(folderOf(tool), tool, row, service);
    // Only to warm the server, so that the first tool does not pay for it.
    await measure(folderOf(floor), floor, row, service, false);
    for (let round = 0; round < Number(flags.rounds ?? row.rounds); round++) {
      for (const [tool, taken] of samples)
        taken.push(await measure(folderOf(tool), tool, row, service, Boolean(row.asMatrix)));
    }
    return samples;
  } finally {
    service.process.disconnect();
  }
}

function formatRow({ title, asMatrix }: Row, samples: Map<Tool, Sample[]>): string {
  const base = samples.get(floor) as Sample[];
  const ratio = (taken: Sample[], key: keyof Sample): string =>
    `${(median(taken, key) / median(base, key)).toFixed(2)}×`;
  const cells = COLUMNS.map((tool) => {
    const taken = samples.get(tool);
    if (!taken) return "";
    const memory = `; peak memory ${ratio(taken, "megabytes")}, ${Math.round(median(taken, "megabytes"))} MB`;
    return ratio(taken, "milliseconds") + (asMatrix ? memory : "");
  });
  return `| ${title} | ${(median(base, "milliseconds") / 1000).toFixed(2)} s | ${cells.join(" | ")} |`;
}

console.log(`Node ${process.version}, ${availableParallelism()} cores, ${process.platform}\n`);
console.log(`| Work | Floor | ${COLUMNS.map(({ name }) => name).join(" | ")} |\n${"| --- ".repeat(5)}|`);
for (const row of ROWS.filter(({ title }) => words.length === 0 || words.some((word) => title.includes(word)))) {
  const scratch = mkdtempSync(join(tmpdir(), "runsheet-bench-"));
  try {
    console.log(formatRow(row, await sample(row, scratch)));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
