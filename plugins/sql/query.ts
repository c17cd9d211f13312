import {
  formatDuration,
  type Mapping,
  ScenarioMistake,
  type StepContext,
  showValue,
  stringifyJson,
} from "runsheet/kit";
import { type ServerArgs, serverSettings, timeLimit } from "runsheet/kit/net";
import { counted, credentialsInData } from "#helpers";
import type { Database, ResultTable } from "./connection.ts";
import { type Dialect, dialectOf, SCHEMES } from "./dialects.ts";
import { lease } from "./pool.ts";
import { type Statement, statementsOf } from "./statements.ts";

export interface QueryArgs extends ServerArgs {
  sql: string;
}

type Step = StepContext<ServerArgs>;

const MOST_ROWS_SHOWN = 50;

async function databaseFor(args: QueryArgs, step: Step): Promise<Database & { dialect: Dialect }> {
  const url = args.url ?? step.options.url ?? "";
  const dialect = dialectOf(url);
  if (dialect === "sqlite") {
    return { dialect, ...(await (await import("./sqlite.ts")).sqlite(url, args.url === undefined, step)) };
  }
  const settings = serverSettings("sql", SCHEMES, args, step);
  if (dialect === "mysql") return { dialect, ...(await (await import("./mysql.ts")).mysql(settings, step.root)) };
  return { dialect: "postgres", ...(await (await import("./postgres.ts")).postgres(settings, step.root)) };
}

export async function query(args: QueryArgs, step: Step): Promise<{ rows: Mapping[]; count: number }> {
  const parts = step.parts("sql");
  for (const part of parts) {
    if (part.kind === "value") step.secret(credentialsInData(part.value, /\w*$/.exec(part.source)?.[0]));
  }
  const database = await databaseFor(args, step);
  const { remote } = database;
  const statements = statementsOf(parts, database.dialect);
  let current = statements[0] as Statement;
  step.detail("sql", () => showStatement(current));

  const began = performance.now();
  const { connection, drop } = await lease(database, step);
  const waiting = { step, limit: timeLimit(args.timeout ?? step.options.timeout), giveUp: drop };
  let table: ResultTable = { columns: [], rows: [], changed: 0 };
  try {
    await remote.wait(connection.ready, { ...waiting, awaited: "accept the connection" });
    // A new connection would hide that a transaction was lost with this one.
    if (connection.broken) throw connection.broken;
    for (current of statements) {
      table = await remote.wait(connection.run(current), { ...waiting, awaited: "finish the query" });
    }
  } catch (error) {
    if (connection.broken || (error as { code?: string }).code === "SQL_RESET") drop();
    throw error;
  }
  const rows = rowsOf(table);
  const count = table.columns.length > 0 ? rows.length : table.changed;
  const verb = /[a-z]+/i.exec(current.text.replace(/^(\s*(--.*|\/\*[\s\S]*?\*\/))+/, ""))?.[0].toUpperCase();
  step.summary(`${verb} → ${counted(count, "row")} (${formatDuration(performance.now() - began)})`);
  const shown = rows.slice(0, MOST_ROWS_SHOWN);
  step.secret(credentialsInData(shown));
  const title = shown.length < rows.length ? `first ${shown.length} rows` : "rows";
  if (rows.length > 0) step.detail(title, () => shown.map((row) => stringifyJson(row)).join("\n"));
  return { rows, count };
}

function rowsOf({ columns, rows }: ResultTable): Mapping[] {
  const repeated = columns.find((name, index) => columns.indexOf(name) < index);
  if (repeated !== undefined) {
    throw new ScenarioMistake(`two columns are named "${repeated}", so one would hide the other`, {
      hint: "name one of them with AS",
      path: ["sql"],
    });
  }
  return rows.map((row) => Object.fromEntries(columns.map((name, index) => [name, row[index]])));
}

function showStatement({ text, values }: Statement): string {
  return [text, ...values.map((value, index) => `-- parameter ${index + 1}: ${showValue(value)}`)].join("\n");
}
