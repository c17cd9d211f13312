import type Pg from "pg";
import { importPeer, stringifyJson } from "runsheet/kit";
import { Remote, type ServerSettings } from "runsheet/kit/net";
import { briefly, type Connection, type Database, queryError, type ResultTable } from "./connection.ts";
import { JSON_TYPES, typeParsers } from "./postgres-types.ts";
import type { Statement } from "./statements.ts";

const OUTPUT_STYLES = "set datestyle = iso; set intervalstyle = iso_8601";
const SYNTAX_ERROR = "42601";

export async function postgres({ url, tls }: ServerSettings, root: string): Promise<Database> {
  const { default: pg } = await importPeer<{ default: typeof Pg }>("pg", root);
  const remote = new Remote("Sql", `PostgreSQL at ${url.host}${url.pathname}`);
  const target = new URL(url);
  // The driver would let these replace the certificates that were given.
  if (tls) for (const name of ["ssl", "sslmode"]) target.searchParams.delete(name);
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

  async run({ text, values }: Statement): Promise<ResultTable> {
    try {
      const types = values.some(Array.isArray) ? await this.#parameterTypes(text) : [];
      const bound = values.map((value, index) => parameterOf(value, JSON_TYPES.includes(types[index] ?? 0)));
      const { fields, rows, rowCount } = await this.#client.query({ text, values: bound, rowMode: "array" });
      return { columns: fields.map(({ name }) => name), rows, changed: rowCount ?? 0 };
    } catch (error) {
      throw this.#worded(error);
    }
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

  #worded(error: unknown): Error {
    const remote = this.#remote;
    if (/password must be/.test(String(error))) {
      return remote.error("AUTH", `${remote.name} wants a password`, { hint: "put it in the URL" });
    }
    if (!(error instanceof this.#pg.DatabaseError)) return remote.networkError(error);
    const { code = "", message, detail, hint, constraint = null } = error;
    if (code.startsWith("28")) return remote.error("AUTH", `${remote.name} refused the login: ${message}`);
    if (code.startsWith("57P")) return remote.error("RESET", `${remote.name} closed the connection: ${message}`);
    const isAtParameter = code === SYNTAX_ERROR && /"\$\d+"/.test(message);
    const advice = isAtParameter
      ? "a templated value is a bound parameter; for a name that you trust, add | safe"
      : hint;
    return queryError(remote, detail ? `${message}. ${detail}` : message, { sqlstate: code, constraint }, advice);
  }
}

function parameterOf(value: unknown, isJson: boolean): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Uint8Array) return Buffer.from(value);
  if (value instanceof Date) return value.toISOString();
  return Array.isArray(value) && !isJson ? value.map((item) => parameterOf(item, false)) : stringifyJson(value);
}
