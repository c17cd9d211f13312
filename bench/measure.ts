import { type ChildProcess, fork, spawnSync } from "node:child_process";
import { once } from "node:events";
import { closeSync, mkdirSync, openSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { REQUESTS_PER_CASE, type Tool, type Work } from "./tools.ts";

export interface Service {
  url: string;
  process: ChildProcess;
}

export interface Sample {
  milliseconds: number;
  /** The sum of each process's peak, if it was asked for. */
  megabytes: number;
}

const PEAK_PROBE = `process.on("exit", () => require("node:fs").appendFileSync("peaks.txt", process.resourceUsage().maxRSS + " "));`;

export async function startService(latencyMs: number, paddingBytes: number): Promise<Service> {
  const child = fork(join(import.meta.dirname, "server.ts"), [String(latencyMs), String(paddingBytes)]);
  const [port] = await once(child, "message");
  return { url: `http://127.0.0.1:${port}`, process: child };
}

export function writeProject(folder: string, tool: Tool, work: Work, { url }: Service): void {
  const files = { "package.json": "{}", "peak.cjs": PEAK_PROBE, ...tool.files(work, url) };
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(dirname(import.meta.dirname), join(folder, "node_modules/runsheet"), "junction");
}

/** One whole process, from a folder with nothing left by an earlier run. Throws unless it did all the work. */
export async function measure(
  folder: string,
  tool: Tool,
  work: Work,
  service: Service,
  withMemory: boolean,
): Promise<Sample> {
  const args = tool.command();
  rmSync(join(folder, ".runsheet"), { recursive: true, force: true });
  writeFileSync(join(folder, "peaks.txt"), "");
  const log = openSync(join(folder, "output.txt"), "w");
  const env = {
    ...process.env,
    STEPCI_DISABLE_ANALYTICS: "true",
    NODE_OPTIONS: withMemory ? "--require ./peak.cjs" : "",
  };
  const start = performance.now();
  const { status } = spawnSync(process.execPath, args, { cwd: folder, env, stdio: ["ignore", log, log] });
  const milliseconds = performance.now() - start;
  closeSync(log);
  service.process.send("count");
  const [seen] = await once(service.process, "message");
  if (status !== 0 || seen !== work.cases * REQUESTS_PER_CASE) {
    const output = readFileSync(join(folder, "output.txt"), "utf8").slice(-2000);
    throw new Error(`${tool.name} exited with ${status} after ${seen} requests:\n${output}`);
  }
  const peaks = readFileSync(join(folder, "peaks.txt"), "utf8").split(" ").map(Number);
  return { milliseconds, megabytes: peaks.reduce((sum, each) => sum + each) / 1024 };
}
