import {
  formatDuration,
  type Mapping,
  ScenarioMistake,
  type StepContext,
  showValue,
  stringifyJson,
} from "runsheet/kit";
import { type ServerArgs, serverSettings, timeLimit } from "runsheet/kit/net";
import { counted, credentialsInData, isCredentialName, maskData } from "#helpers";
import { columnsOfParameters } from "./columns.ts";
import type { Database, ResultTable } from "./connection.ts";
import { type Dialect, dialectOf, SCHEMES } from "./dialects.ts";
import { lease } from "./pool.ts";
import { type Statement, statementsOf } from "./statements.ts";
import { isTotal, type QueryResult, watchTotal } from "./totals.ts";

export interface QueryArgs extends ServerArgs {
  sql: string;
}

type Step = StepContext<ServerArgs>;

interface NamedValue {
  name: string;
  value: unknown;
}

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

export async function query(args: QueryArgs, step: Step): Promise<QueryResult> {
  const parts = step.parts("sql");
  const given = parts.flatMap((part) =>
    part.kind === "value" ? [{ name: /\w*$/.exec(part.source)?.[0] ?? "", value: part.value }] : [],
  );
  const hide = ({ name, value }: NamedValue): void => step.secret(credentialsInData(value, name));
  given.forEach(hide);
  const database = await databaseFor(args, step);
  const { remote, dialect } = database;
  const statements = statementsOf(parts, dialect);
  let current = statements[0] as Statement;
  const parameters = (statement: Statement): NamedValue[] => parametersOf(statement, dialect, given);
  statements.flatMap(parameters).forEach(hide);
  step.detail("sql", () => showStatement(current, parameters(current)));

  const began = performance.now();
  const { connection, drop, deferRollback } = await lease(database, step);
  const waiting = { step, limit: timeLimit(args.timeout ?? step.options.timeout), giveUp: drop };
  let table: ResultTable = { columns: [], rows: [], changed: 0 };
  try {
    await remote.wait(connection.ready, { ...waiting, awaited: "accept the connection" });
    // A new connection would hide that a transaction was lost with this one.
    if (connection.broken) throw connection.broken;
    for (current of statements) {
      table = await remote.wait(connection.run(current), { ...waiting, awaited: "finish the query" });
      if (beginsTransaction(current)) deferRollback(step);
    }
  } catch (error) {
    if (connection.broken || (error as { code?: string }).code === "SQL_RESET") drop();
    throw error;
  }
  const rows = rowsOf(table);
  const count = table.columns.length > 0 ? rows.length : table.changed;
  step.summary(`${current.verb} → ${counted(count, "row")} (${formatDuration(performance.now() - began)})`);
  const shown = rows.slice(0, MOST_ROWS_SHOWN);
  step.secret(credentialsInData(shown));
  const title = shown.length < rows.length ? `first ${shown.length} rows` : "rows";
  if (rows.length > 0) step.detail(title, () => shown.map((row) => stringifyJson(row)).join("\n"));
  return count === 1 && isTotal(current, dialect) ? watchTotal({ rows, count }, step) : { rows, count };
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

function beginsTransaction({ verb, text }: Statement): boolean {
  return verb === "BEGIN" || verb === "START" || (verb === "SET" && /\bautocommit\b/i.test(text));
}

/** A credential is known by the template that gives it, or by the column that it meets. */
function parametersOf({ text, values }: Statement, dialect: Dialect, given: NamedValue[]): NamedValue[] {
  const columns = values.length > 0 ? columnsOfParameters(text, dialect) : [];
  const credentials = new Map(
    given.filter(({ name }) => isCredentialName(name)).map(({ name, value }) => [value, name]),
  );
  return values.map((value, index) => ({ name: credentials.get(value) ?? columns[index] ?? "", value }));
}

function showStatement({ text }: Statement, parameters: NamedValue[]): string {
  const shown = parameters.map(({ name, value }) => showValue(maskData(value, name)));
  return [text, ...shown.map((value, index) => `-- parameter ${index + 1}: ${value}`)].join("\n");
}
