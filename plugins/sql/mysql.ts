import type Mysql from "mysql2";
import { importPeer, ScenarioMistake, stringifyJson } from "runsheet/kit";
import { Remote, type ServerSettings, type TlsFiles } from "runsheet/kit/net";
import {
  briefly,
  type Connection,
  type Database,
  queryError,
  type ResultTable,
  readDecimal,
  readJson,
  readTimestamp,
} from "./connection.ts";
import type { Statement } from "./statements.ts";

type Library = typeof Mysql;

const ACCESS_DENIED = [1044, 1045, 1698];
const SHUT_DOWN_OR_KILLED = [1053, 1927, 4031];

const TLS_MODE = /^ssl[-_]?mode$/i;

/** The driver ignores `ssl-mode`, and would send in the clear what was meant to be encrypted. */
function tlsOfMode(mode = "disabled"): TlsFiles | undefined {
  if (/^(disabled?|prefer(red)?)$/i.test(mode)) return undefined;
  if (/^required?$/i.test(mode)) return { rejectUnauthorized: false };
  if (/^verify[-_](ca|identity|full)$/i.test(mode)) return { rejectUnauthorized: true };
  throw new ScenarioMistake(`"${mode}" is not an ssl-mode`, {
    hint: "write DISABLED, REQUIRED or VERIFY_IDENTITY",
    path: ["url"],
  });
}

export async function mysql(settings: ServerSettings, root: string): Promise<Database> {
  const url = new URL(settings.url);
  const [modeName, mode] = [...url.searchParams].find(([name]) => TLS_MODE.test(name)) ?? [];
  if (modeName) url.searchParams.delete(modeName);
  const tls = settings.tls ?? tlsOfMode(mode);
  const { default: library } = await importPeer<{ default: Library }>("mysql2", root);
  const remote = new Remote("Sql", `MySQL at ${url.host}${url.pathname}`);
  const config: Mysql.ConnectionOptions = {
    uri: url.href,
    ...(tls && { ssl: { ...tls, verifyIdentity: tls.rejectUnauthorized } }),
    connectTimeout: 0,
    // All as text, to be read without loss.
    supportBigNumbers: true,
    bigNumberStrings: true,
    dateStrings: true,
    jsonStrings: true,
    rowsAsArray: true,
  };
  return { remote, key: stringifyJson([url.href, tls]), connect: () => new MysqlConnection(library, config, remote) };
}

class MysqlConnection implements Connection {
  readonly ready: Promise<unknown>;
  broken: Error | undefined;
  readonly #library: Library;
  readonly #config: Mysql.ConnectionOptions;
  readonly #remote: Remote;
  readonly #client: Mysql.Connection;

  constructor(library: Library, config: Mysql.ConnectionOptions, remote: Remote) {
    this.#library = library;
    this.#config = config;
    this.#remote = remote;
    this.#client = library.createConnection({ ...config });
    this.#client.on("error", (error) => {
      this.broken ??= this.#worded(error);
    });
    this.ready = this.#client
      .promise()
      .connect()
      .catch((error) => {
        this.broken = this.#worded(error);
        throw this.broken;
      });
  }

  async run({ text, values }: Statement): Promise<ResultTable> {
    const client = this.#client.promise();
    try {
      // `query` would write values into the text, and not every statement can be prepared for `execute`.
      const bound = values.map((value) => this.#parameterOf(value));
      const [result, fields] = await (bound.length > 0 ? client.execute(text, bound as []) : client.query(text));
      return this.#tableOf(result, fields);
    } catch (error) {
      throw this.#worded(error);
    }
  }

  async rollBack(): Promise<void> {
    for (const text of ["rollback", "set autocommit = 1"]) await this.#client.promise().query(text);
  }

  /** Unlike a plain reset, this also undoes USE. */
  reset(): Promise<void> {
    return this.#client.promise().changeUser({});
  }

  close(): Promise<void> {
    return briefly(this.#client.promise().end(), () => destroy(this.#client));
  }

  async abandon(): Promise<void> {
    const { threadId } = this.#client;
    destroy(this.#client);
    if (!threadId) return;
    const other = this.#library.createConnection({ ...this.#config }).on("error", () => {});
    await briefly(other.promise().query(`kill ${threadId}`), () => destroy(other));
  }

  #parameterOf(value: unknown): unknown {
    // The driver would send an integer as a float, and a large one as text, which MySQL compares as a float.
    if (typeof value === "bigint" || Number.isSafeInteger(value)) {
      const { BIGINT, DECIMAL } = this.#library.TypedParameter;
      const integer = BigInt(value as bigint);
      return BigInt.asIntN(64, integer) === integer ? BIGINT(integer) : DECIMAL(String(integer));
    }
    if (value instanceof Uint8Array) return Buffer.from(value);
    return typeof value !== "object" || value === null || value instanceof Date ? value : stringifyJson(value);
  }

  #tableOf(result: unknown, fields: (Mysql.FieldPacket | Mysql.FieldPacket[] | undefined)[] | undefined): ResultTable {
    if (!fields) return { columns: [], rows: [], changed: Number((result as Mysql.ResultSetHeader).affectedRows) };
    // A procedure gives several results, and then a status.
    const last = fields.findLastIndex(Array.isArray);
    if (last >= 0) return this.#tableOf((result as unknown[])[last], fields[last] as Mysql.FieldPacket[]);
    const columns = fields as Mysql.FieldPacket[];
    const rows = (result as unknown[][]).map((row) => columns.map((column, index) => this.#read(row[index], column)));
    return { columns: columns.map(({ name }) => name), rows, changed: 0 };
  }

  #read(value: unknown, { columnType: type, columnLength, extendedFormat }: Mysql.FieldPacket): unknown {
    const { Types } = this.#library;
    if (value === null) return null;
    if (type === Types.JSON || extendedFormat === "json") return readJson(String(value));
    if (type === Types.LONGLONG || type === Types.NEWDECIMAL) return readDecimal(String(value));
    if (type === Types.DATETIME || type === Types.TIMESTAMP) return readTimestamp(String(value));
    // A prepared statement widens 1.1 to 1.100000023841858, where a plain one gives six digits.
    if (type === Types.FLOAT) return Number((value as number).toPrecision(6));
    if (type === Types.BIT && columnLength)
      return readDecimal(BigInt(`0x0${(value as Buffer).toString("hex")}`).toString());
    return value;
  }

  #worded(thrown: unknown): Error {
    const remote = this.#remote;
    const { errno = 0, sqlState, message, fatal } = thrown as Mysql.QueryError;
    let error: Error;
    if (ACCESS_DENIED.includes(errno)) return remote.error("AUTH", `${remote.name} refused the login: ${message}`);
    if (SHUT_DOWN_OR_KILLED.includes(errno))
      error = remote.error("RESET", `${remote.name} closed the connection: ${message}`);
    else if (errno > 0 && !fatal) return queryError(remote, message, { sqlstate: sqlState, errno }, hintFor(message));
    else error = remote.networkError(thrown);
    this.broken ??= error;
    return error;
  }
}

function hintFor(message: string): string | undefined {
  if (!/^Incorrect \w+ value: '[\d-]+T[\d:.]+(Z|[+-][\d:]+)'/.test(message)) return undefined;
  return "it takes no time zone here; add | date_format('YYYY-MM-DD HH:mm:ss')";
}

/** The driver's own `destroy` only ends its side, and then waits for a server that may never answer. */
function destroy(client: Mysql.Connection): void {
  client.destroy();
  (client as { stream?: { destroy(): void } }).stream?.destroy();
}
