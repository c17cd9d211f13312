// How long a suite takes, as a multiple of the same tests written by hand.
import { join } from "node:path";
import { floor, withFetch } from "./by-hand.ts";
import { inScratch, measure, median, type Options, type Sample, startService, writeProject } from "./measure.ts";
import { newman, stepCi } from "./peers.ts";
import { runsheet } from "./runsheet.ts";
import type { Tool, Work } from "./work.ts";

interface Row extends Work {
  title: string;
  rounds: number;
  peers: Tool[];
  latencyMs?: number;
  paddingBytes?: number;
}

const ROWS: Row[] = [
  { title: "1 scenario", cases: 1, concurrency: 1, rounds: 15, peers: [withFetch, stepCi, newman] },
  { title: "200 scenarios", cases: 200, concurrency: 1, rounds: 7, peers: [withFetch, stepCi, newman] },
  { title: "200 with block text and an anchor", cases: 200, concurrency: 1, isRichYaml: true, rounds: 7, peers: [] },
  {
    title: "200, 20 ms latency, concurrency 32",
    cases: 200,
    concurrency: 32,
    latencyMs: 20,
    rounds: 7,
    peers: [withFetch, stepCi],
  },
  { title: "2,000 scenarios", cases: 2000, concurrency: 1, rounds: 5, peers: [withFetch, stepCi] },
  { title: "2,000 with the contract on", cases: 2000, concurrency: 1, hasContract: true, rounds: 5, peers: [] },
  {
    title: "20,000 cases from one matrix, 10 KB responses",
    cases: 20_000,
    concurrency: 1,
    asMatrix: true,
    paddingBytes: 10_240,
    rounds: 1,
    peers: [],
  },
];
const COLUMNS = [runsheet, withFetch, stepCi, newman];

/** Tools take turns, so that a slow moment of the machine falls on all of them. */
async function sample(row: Row, scratch: string, options: Options): Promise<Map<Tool, Sample[]>> {
  const service = await startService(row.latencyMs ?? 0, row.paddingBytes ?? 0);
  const tools = [floor, runsheet, ...(options.hasPeers ? row.peers : [])];
  const samples = new Map(tools.map((tool): [Tool, Sample[]] => [tool, []]));
  try {
    const folderOf = (tool: Tool): string => join(scratch, String(tools.indexOf(tool)));
    for (const tool of tools) writeProject(folderOf(tool), tool.files(row, service.url));
    // Only to warm the server, so that the first tool does not pay for it.
    await measure(folderOf(floor), floor, row, service);
    for (let round = 0; round < (options.rounds ?? row.rounds); round++)
      for (const [tool, taken] of samples) taken.push(await measure(folderOf(tool), tool, row, service));
    return samples;
  } finally {
    service.process.disconnect();
  }
}

function formatRow({ title, asMatrix }: Row, samples: Map<Tool, Sample[]>): string {
  const figure = (tool: Tool, key: keyof Sample): number => median((samples.get(tool) ?? []).map((each) => each[key]));
  const ratio = (tool: Tool, key: keyof Sample): string => `${(figure(tool, key) / figure(floor, key)).toFixed(2)}×`;
  const cells = COLUMNS.map((tool) => {
    if (!samples.has(tool)) return "";
    return ratio(tool, "milliseconds") + (asMatrix ? `; peak memory ${ratio(tool, "megabytes")}` : "");
  });
  return `| ${title} | ${(figure(floor, "milliseconds") / 1000).toFixed(2)} s | ${cells.join(" | ")} |`;
}

export async function printSuites(options: Options): Promise<void> {
  const rows = ROWS.filter(({ title }) => options.selects(title));
  if (rows.length === 0) return;
  console.log(`\n| Work | Floor | ${COLUMNS.map(({ name }) => name).join(" | ")} |\n${"| --- ".repeat(6)}|`);
  for (const row of rows) console.log(formatRow(row, await inScratch((scratch) => sample(row, scratch, options))));
}
