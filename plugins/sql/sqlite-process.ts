// Holds one SQLite connection. libsql blocks its thread until a query ends, and only a process can be stopped meanwhile.
import { statSync } from "node:fs";
import { createRequire } from "node:module";
import type Libsql from "libsql";

export type SqliteRequest = { text: string; values: unknown[] } | "rollback" | "reset";

export interface SqliteTable {
  columns: { name: string; type: string | null }[];
  rows: unknown[][];
  changed: number;
}

export type SqliteReply = SqliteTable | { error: { message: string; code?: string } };

const LONGEST_WAIT_FOR_A_LOCK = 2 ** 31 - 1;

/** What these leave in a connection lasts until it is closed. */
const ALTERS_CONNECTION = /\b(temp|temporary|pragma|attach)\b/i;

function execute(database: Libsql.Database, request: SqliteRequest): SqliteTable {
  if (typeof request === "string") {
    if (database.inTransaction) database.exec("rollback");
    return { columns: [], rows: [], changed: 0 };
  }
  const { text, values } = request;
  const statement = database.prepare(text).safeIntegers(true);
  const columns = statement.columns().map(({ name, type }) => ({ name, type }));
  if (columns.length === 0) return { columns, rows: [], changed: statement.run(values).changes };
  return { columns, rows: statement.raw(true).all(values) as unknown[][], changed: 0 };
}

/** As for any optional package, the project is asked first. */
function loadDriver(root: string): typeof Libsql {
  const require = createRequire(__filename);
  return require(require.resolve("libsql", { paths: [root, __dirname] }));
}

function serve(root: string, file: string): void {
  let database: Libsql.Database | undefined;
  const identity = (): bigint | undefined => statSync(file, { bigint: true, throwIfNoEntry: false })?.ino;
  let opened: bigint | undefined;
  let isAltered = false;
  process.on("message", (request: SqliteRequest) => {
    try {
      // A file that was deleted and made again is another database.
      if (!database || (typeof request !== "string" && identity() !== opened)) {
        database?.close();
        isAltered = false;
        const Database = loadDriver(root);
        database = new Database(file);
        opened = identity();
        // The step's own timeout ends the wait.
        database.exec(`pragma busy_timeout = ${LONGEST_WAIT_FOR_A_LOCK}`);
      }
      isAltered ||= typeof request !== "string" && ALTERS_CONNECTION.test(request.text);
      const table = execute(database, request);
      if (request === "reset" && isAltered) {
        database.close();
        database = undefined;
      }
      process.send?.(table);
    } catch (error) {
      const { message, code } = error as NodeJS.ErrnoException;
      process.send?.({ error: { message, code } });
    }
  });
  process.on("disconnect", () => database?.close());
  // Ctrl-C reaches the whole group, and cleanup steps still need the connection.
  process.on("SIGINT", () => {});
}

serve(process.argv[2] as string, process.argv[3] as string);
