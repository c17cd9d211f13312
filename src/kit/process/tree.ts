import { spawnSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { closeSync, existsSync, openSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

interface Row {
  pid: number;
  parent: number;
  group: number;
}

const POLL_MS = 15;
/** No timer can fire while a tool is waited for, so it has a limit of its own. */
const TOOL_OPTIONS = { timeout: 10_000, windowsHide: true };

/** Every live process. One that has ended but was never reaped, as in a container with no init, does not count. */
function processTable(): Row[] {
  const lines = existsSync("/proc/self/stat")
    ? readdirSync("/proc")
        .filter((name) => /^\d+$/.test(name))
        .map(statLine)
    : String(spawnSync("ps", ["-A", "-o", "pid=,stat=,ppid=,pgid="]).stdout).split("\n");
  return lines.flatMap((line) => {
    const [pid, state, parent, group] = line.trim().split(/\s+/);
    return state && !state.startsWith("Z") ? { pid: Number(pid), parent: Number(parent), group: Number(group) } : [];
  });
}

function statLine(pid: string): string {
  try {
    return readFileSync(`/proc/${pid}/stat`, "utf8").replace(/\(.*\)/s, "");
  } catch {
    return "";
  }
}

function send(target: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(target, signal);
  } catch {
    return false;
  }
}

/** Goes through a file: under Wine a tool may start the desktop, which would hold a pipe open for as long as it lives. */
function outputOnWindows(program: string, words: string[]): string {
  const file = join(tmpdir(), `runsheet-${randomUUID()}.txt`);
  const descriptor = openSync(file, "wx");
  try {
    spawnSync(program, words, { ...TOOL_OPTIONS, stdio: ["ignore", descriptor, "ignore"] });
    // It may come in UTF-16.
    return readFileSync(file, "utf8").replaceAll("\0", "");
  } finally {
    closeSync(descriptor);
    rmSync(file, { force: true });
  }
}

/** Windows has no gentler way. Where taskkill cannot end a tree, as under Wine, its members are looked up. */
function killOnWindows(leader: number): void {
  const { status } = spawnSync("taskkill", ["/pid", String(leader), "/t", "/f"], { ...TOOL_OPTIONS, stdio: "ignore" });
  if (status === 0) return;
  const list = outputOnWindows("wmic", ["process", "get", "ParentProcessId,ProcessId"]);
  const rows = [...list.matchAll(/^(\d+) +(\d+)/gm)].map(([, parent, pid]) => ({
    parent: Number(parent),
    pid: Number(pid),
  }));
  const members = new Set([leader]);
  for (const member of members) for (const { parent, pid } of rows) if (parent === member) members.add(pid);
  for (const member of members) send(member, "SIGKILL");
}

/** A started program with all that it starts: its process group, and the groups that its descendants make. */
export class ProcessTree {
  readonly #leader: number;
  readonly #groups: Set<number>;

  constructor(leader: number) {
    this.#leader = leader;
    this.#groups = new Set([leader]);
  }

  /** Also forgets the groups that are gone, since the system may give their numbers to others. */
  isAlive(): boolean {
    if (process.platform === "win32") return send(this.#leader, 0);
    const table = [...this.#groups].some((group) => send(-group, 0)) ? processTable() : [];
    const members = new Set<number>();
    for (let known = -1; known < members.size; ) {
      known = members.size;
      for (const { pid, parent, group } of table) if (this.#groups.has(group) || members.has(parent)) members.add(pid);
    }
    this.#groups.clear();
    for (const { pid, group } of table) if (members.has(pid)) this.#groups.add(group);
    return members.size > 0;
  }

  signal(name: NodeJS.Signals): void {
    if (!this.isAlive()) return;
    if (process.platform === "win32") killOnWindows(this.#leader);
    else for (const group of this.#groups) send(-group, name);
  }

  /** Asks, and then kills whatever is left after the grace. Gives whether asking was enough. */
  async stop(graceMs: number): Promise<boolean> {
    this.signal("SIGTERM");
    const hasEnded = await this.#endsWithin(graceMs);
    if (hasEnded) return true;
    this.signal("SIGKILL");
    await this.#endsWithin(2000);
    return false;
  }

  async #endsWithin(milliseconds: number): Promise<boolean> {
    for (const deadline = performance.now() + milliseconds; this.isAlive(); await sleep(POLL_MS)) {
      if (performance.now() > deadline) return false;
    }
    return true;
  }
}
