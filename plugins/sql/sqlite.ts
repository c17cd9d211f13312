import { type ChildProcess, fork } from "node:child_process";
import { existsSync, rmSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { displayPath, missingPeer, ScenarioMistake, type StepContext, stringifyJson } from "runsheet/kit";
import { Remote } from "runsheet/kit/net";
import { exactInteger, lastResorts, packageFile } from "#helpers";
import {
  type Connection,
  type Database,
  queryError,
  type ResultTable,
  readJson,
  readTimestamp,
  succeedsSoon,
} from "./connection.ts";
import type { SqliteReply, SqliteRequest, SqliteTable } from "./sqlite-process.ts";
import type { Statement } from "./statements.ts";

const IN_MEMORY = ":memory:";

/** A path in the config starts from the project's folder, and one in a step from that step's file. */
export async function sqlite(url: string, isFromConfig: boolean, step: StepContext<unknown>): Promise<Database> {
  const missing = missingPeer(["libsql"], step.root);
  if (missing) throw new ScenarioMistake([missing]);
  const path = url.replace(/^sqlite:(\/\/)?/, "");
  if (path === "") throw new ScenarioMistake("the URL names no file", { hint: "write sqlite:app.db", path: ["url"] });
  const isInMemory = path === IN_MEMORY;
  const located = isFromConfig ? resolve(step.root, path) : step.resolvePath(path);
  const file = isInMemory ? path : located;
  const remote = new Remote("Sql", isInMemory ? "SQLite" : `SQLite (${displayPath(file)})`);
  const stats = isInMemory ? undefined : statSync(file, { throwIfNoEntry: false });
  if (stats?.isDirectory() || (!isInMemory && !existsSync(dirname(file)))) {
    const reason = stats ? "it is a folder" : "there is no such folder";
    throw remote.error("UNREACHABLE", `cannot open ${displayPath(file)}: ${reason}`, {
      hint: "check the path in the URL",
    });
  }
  const atExit = await lastResorts(step);
  const connect = (): Connection => new SqliteConnection({ file, root: step.root, remote, atExit });
  return { remote, key: file, isInMemory, connect };
}

interface SqliteTarget {
  file: string;
  root: string;
  remote: Remote;
  atExit: Set<() => void>;
}

class SqliteConnection implements Connection {
  readonly ready = Promise.resolve();
  broken: Error | undefined;
  readonly #target: SqliteTarget;
  readonly #child: ChildProcess;
  readonly #ended: Promise<void>;
  readonly #isNew: boolean;
  /** The child answers in the order in which it was asked. */
  readonly #waiting: ((reply: SqliteReply | undefined) => void)[] = [];

  constructor(target: SqliteTarget) {
    const { file, root, remote, atExit } = target;
    this.#target = target;
    this.#isNew = file !== IN_MEMORY && !existsSync(file);
    this.#child = fork(packageFile("dist", "sqlite-process.cjs"), [root, file], {
      execArgv: [],
      serialization: "advanced",
      stdio: ["ignore", "ignore", "ignore", "ipc"],
    });
    const kill = (): void => void this.#child.kill("SIGKILL");
    atExit.add(kill);
    this.#child.on("message", (reply: SqliteReply) => this.#waiting.shift()?.(reply));
    this.#ended = new Promise((resolve) => {
      const end = (): void => {
        atExit.delete(kill);
        const hint = "libsql stops on text that is not UTF-8; cast such a column to blob";
        this.broken ??= remote.error("RESET", `the process that reads ${remote.name} has stopped`, { hint });
        for (const answer of this.#waiting.splice(0)) answer(undefined);
        resolve();
      };
      this.#child.on("exit", end).on("error", end);
    });
  }

  async run({ text, values }: Statement): Promise<ResultTable> {
    const { columns, rows, changed } = await this.#ask({ text, values: values.map(parameterOf) });
    return {
      columns: columns.map(({ name }) => name),
      rows: rows.map((row) => row.map((value, index) => read(value, columns[index]?.type ?? ""))),
      changed,
    };
  }

  rollBack(): Promise<unknown> {
    return this.#ask("rollback");
  }

  reset(): Promise<unknown> {
    return this.#ask("reset");
  }

  async close(): Promise<void> {
    if (this.#child.connected) this.#child.disconnect();
    await succeedsSoon(this.#ended);
    await this.abandon();
  }

  async abandon(): Promise<void> {
    this.#child.kill("SIGKILL");
    await this.#ended;
    // A mistyped path should leave nothing behind.
    if (this.#isStillEmpty()) rmSync(this.#target.file, { force: true });
  }

  #isStillEmpty(): boolean {
    return this.#isNew && statSync(this.#target.file, { throwIfNoEntry: false })?.size === 0;
  }

  async #ask(request: SqliteRequest): Promise<SqliteTable> {
    if (this.broken) throw this.broken;
    const reply = await new Promise<SqliteReply | undefined>((resolve) => {
      this.#waiting.push(resolve);
      this.#child.send(request, () => {});
    });
    if (!reply) throw this.broken;
    if (!("error" in reply)) return reply;
    const hint = this.#isStillEmpty() ? "the file did not exist, so check the path in the URL" : undefined;
    throw queryError(this.#target.remote, reply.error.message, { sqlite_code: reply.error.code || null }, hint);
  }
}

/** The driver would bind a whole number as a float, which a text column stores as `1.0`. */
function parameterOf(value: unknown): unknown {
  if (typeof value === "boolean" || Number.isSafeInteger(value)) return BigInt(value as number);
  if (typeof value === "bigint") return BigInt.asIntN(64, value) === value ? value : String(value);
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Date) return value.toISOString();
  return value instanceof Uint8Array ? Buffer.from(value) : stringifyJson(value);
}

/** SQLite has no type for JSON or for dates, so the type with which a column was declared decides. */
function read(value: unknown, declared: string): unknown {
  if (typeof value === "bigint") return exactInteger(value);
  if (value instanceof ArrayBuffer) return Buffer.from(value);
  if (typeof value !== "string") return value;
  if (/^json/i.test(declared)) return readJson(value);
  return /^(datetime|timestamp)/i.test(declared) ? readTimestamp(value) : value;
}
