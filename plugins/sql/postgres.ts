import type Pg from "pg";
import { importPeer, stringifyJson } from "runsheet/kit";
import { Remote, type ServerSettings } from "runsheet/kit/net";
import { briefly, type Connection, type Database, queryError, type ResultTable } from "./connection.ts";
import { JSON_TYPES, typeParsers } from "./postgres-types.ts";
import type { Statement } from "./statements.ts";

const OUTPUT_STYLES = "set datestyle = iso; set intervalstyle = iso_8601";
const FAILED_TRANSACTION = "25P02";
const SYNTAX_ERROR = "42601";

export async function postgres({ url, tls }: ServerSettings, root: string): Promise<Database> {
  const { default: pg } = await importPeer<{ default: typeof Pg }>("pg", root);
  const remote = new Remote("Sql", `PostgreSQL at ${url.host}${url.pathname}`);
  const target = new URL(url);
  // The driver would let these replace the certificates that were given.
  if (tls) for (const name of ["ssl", "sslmode"]) target.searchParams.delete(name);
  // As in psql, this mode encrypts and checks no certificate. The driver would check one, and print a warning.
  if (target.searchParams.get("sslmode") === "require") target.searchParams.set("uselibpqcompat", "true");
  const config = {
    connectionString: target.href,
    ssl: tls,
    types: typeParsers(pg),
    fallback_application_name: "runsheet",
  };
  return { remote, key: stringifyJson([url.href, tls]), connect: () => new PostgresConnection(pg, config, remote) };
}

class PostgresConnection implements Connection {
  readonly ready: Promise<unknown>;
  broken: Error | undefined;
  readonly #pg: typeof Pg;
  readonly #config: Pg.ClientConfig;
  readonly #remote: Remote;
  readonly #client: Pg.Client;
  #processId: number | undefined;

  constructor(pg: typeof Pg, config: Pg.ClientConfig, remote: Remote) {
    this.#pg = pg;
    this.#config = config;
    this.#remote = remote;
    this.#client = new pg.Client(config);
    this.#client.on("error", (error) => {
      this.broken ??= this.#worded(error);
    });
    this.ready = this.#connect().catch((error) => {
      this.broken = this.#worded(error);
      throw this.broken;
    });
  }

  async run(statement: Statement): Promise<ResultTable> {
    const { command, fields, rows, rowCount } = await this.#query(statement);
    // The server answers so, with no error, to the COMMIT of a transaction in which a statement has failed.
    if (command === "ROLLBACK" && /^(COMMIT|END)$/.test(statement.verb)) {
      const reason = "an earlier statement had failed, so the transaction was rolled back";
      const hint = "set a savepoint before a statement that may fail, and roll back to it";
      throw queryError(this.#remote, reason, { sqlstate: FAILED_TRANSACTION, constraint: null }, hint);
    }
    return { columns: fields.map(({ name }) => name), rows, changed: rowCount ?? 0 };
  }

  async #query({ text, values }: Statement): Promise<Pg.QueryArrayResult> {
    try {
      const types = values.some(Array.isArray) ? await this.#parameterTypes(text) : [];
      const bound = values.map((value, index) => parameterOf(value, JSON_TYPES.includes(types[index] ?? 0)));
      return await this.#client.query({ text, values: bound, rowMode: "array" });
    } catch (error) {
      throw this.#worded(error, text);
    }
  }

  rollBack(): Promise<unknown> {
    return this.#client.query("rollback");
  }

  async reset(): Promise<void> {
    for (const text of ["rollback", "discard all", OUTPUT_STYLES]) await this.#client.query(text);
  }

  close(): Promise<void> {
    return briefly(this.#client.end(), () => this.#client.connection.stream.destroy());
  }

  /** The server would not notice a closed socket until its query ended, and would hold its locks till then. */
  async abandon(): Promise<void> {
    this.#client.connection.stream.destroy();
    if (this.#processId === undefined) return;
    const other = new this.#pg.Client(this.#config).on("error", () => {});
    const cancel = async (): Promise<void> => {
      await other.connect();
      await other.query("select pg_cancel_backend($1)", [this.#processId]);
      await other.end();
    };
    await briefly(cancel(), () => other.connection.stream.destroy());
  }

  async #connect(): Promise<void> {
    await this.#client.connect();
    await this.#client.query(OUTPUT_STYLES);
    this.#processId = (await this.#client.query("select pg_backend_pid() as id")).rows[0].id;
  }

  /** A list is written one way for an array and another for JSON, and only the server knows which it wants. */
  #parameterTypes(text: string): Promise<number[]> {
    const { connection } = this.#client;
    let types: number[] = [];
    const keep = ({ dataTypeIDs }: { dataTypeIDs: number[] }): void => {
      types = dataTypeIDs;
    };
    connection.on("parameterDescription", keep);
    return new Promise<number[]>((resolve, reject) => {
      this.#client.query({
        submit() {
          connection.parse({ name: "", text, types: [] }, true);
          connection.describe({ type: "S", name: "" }, true);
          connection.sync();
        },
        handleRowDescription() {},
        handleError: reject,
        handleReadyForQuery: () => resolve(types),
      });
    }).finally(() => connection.off("parameterDescription", keep));
  }

  #worded(error: unknown, sql = ""): Error {
    const remote = this.#remote;
    if (/password must be/.test(String(error))) {
      return remote.error("AUTH", `${remote.name} wants a password`, { hint: "put it in the URL" });
    }
    if (!(error instanceof this.#pg.DatabaseError)) return remote.networkError(error);
    const { code = "", message, detail, hint, position, constraint = null } = error;
    if (code.startsWith("28")) return remote.error("AUTH", `${remote.name} refused the login: ${message}`);
    if (code.startsWith("57P")) return remote.error("RESET", `${remote.name} closed the connection: ${message}`);
    const isAtParameter = code === SYNTAX_ERROR && /"\$\d+"/.test(message);
    const advice = isAtParameter
      ? "a templated value is a bound parameter; for a name that you trust, add | safe"
      : hint;
    const reason = `${message}${lineAt(sql, position)}${detail ? `. ${detail}` : ""}`;
    return queryError(remote, reason, { sqlstate: code, constraint }, advice);
  }
}

/** The server counts characters, from 1. */
function lineAt(sql: string, position: string | undefined): string {
  if (position === undefined || !sql.includes("\n")) return "";
  const breaks = [...sql].slice(0, Number(position) - 1).filter((character) => character === "\n");
  return ` (line ${breaks.length + 1} of the statement)`;
}

function parameterOf(value: unknown, isJson: boolean): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Uint8Array) return Buffer.from(value);
  if (value instanceof Date) return value.toISOString();
  return Array.isArray(value) && !isJson ? value.map((item) => parameterOf(item, false)) : stringifyJson(value);
}
