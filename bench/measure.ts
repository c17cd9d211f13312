import { type ChildProcess, fork, spawnSync } from "node:child_process";
import { once } from "node:events";
import { closeSync, mkdirSync, mkdtempSync, openSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { REQUESTS_PER_CASE, type Tool, type Work } from "./work.ts";

export interface Options {
  selects(title: string): boolean;
  hasPeers: boolean;
  rounds?: number;
}

export interface Service {
  url: string;
  process: ChildProcess;
}

export interface Sample {
  milliseconds: number;
  /** The sum of each process's peak, if it was asked for. */
  megabytes: number;
}

export const CLI: string = join(import.meta.dirname, "../dist/cli.js");

const PEAK_PROBE = `process.on("exit", () => require("node:fs").appendFileSync("peaks.txt", process.resourceUsage().maxRSS + " "));`;

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] as number;
}

export async function inScratch<Result>(work: (folder: string) => Promise<Result>): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), "runsheet-bench-"));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export async function startService(latencyMs: number, paddingBytes: number): Promise<Service> {
  const child = fork(join(import.meta.dirname, "server.ts"), [String(latencyMs), String(paddingBytes)]);
  const [port] = await once(child, "message");
  return { url: `http://127.0.0.1:${port}`, process: child };
}

/** The requests since it was last asked, and the time from the first to the last. */
export async function requestsSeen(service: Service): Promise<{ seen: number; milliseconds: number }> {
  service.process.send("count");
  return (await once(service.process, "message"))[0];
}

export function writeProject(folder: string, files: Record<string, string>): void {
  for (const [name, text] of Object.entries({ "package.json": "{}", "peak.cjs": PEAK_PROBE, ...files })) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(dirname(import.meta.dirname), join(folder, "node_modules/runsheet"), "junction");
}

/** One whole process of Node, from a folder with nothing left by an earlier run. Throws unless it exits with `code`. */
export function runNode(folder: string, args: string[], { code = 0, withMemory = false } = {}): Sample {
  rmSync(join(folder, ".runsheet"), { recursive: true, force: true });
  writeFileSync(join(folder, "peaks.txt"), "");
  const log = openSync(join(folder, "output.txt"), "w");
  const env = {
    ...process.env,
    STEPCI_DISABLE_ANALYTICS: "true",
    ARTILLERY_DISABLE_TELEMETRY: "true",
    NODE_OPTIONS: withMemory ? "--require ./peak.cjs" : "",
  };
  const start = performance.now();
  const { status } = spawnSync(process.execPath, args, { cwd: folder, env, stdio: ["ignore", log, log] });
  const milliseconds = performance.now() - start;
  closeSync(log);
  if (status !== code)
    throw new Error(`${args} exited with ${status}:\n${readFileSync(join(folder, "output.txt"), "utf8").slice(-2000)}`);
  const peaks = readFileSync(join(folder, "peaks.txt"), "utf8").split(" ").map(Number);
  return { milliseconds, megabytes: peaks.reduce((sum, each) => sum + each) / 1024 };
}

/** Throws unless the tool did all the work. */
export async function measure(folder: string, tool: Tool, work: Work, service: Service): Promise<Sample> {
  const sample = runNode(folder, tool.command(), { withMemory: work.asMatrix });
  const { seen } = await requestsSeen(service);
  if (seen !== work.cases * REQUESTS_PER_CASE) throw new Error(`${tool.name} passed after only ${seen} requests`);
  return sample;
}
