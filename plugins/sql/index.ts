import { definePlugin, missingPeer, table, text } from "runsheet/kit";
import { checkServerUrl, type ServerArgs, timeoutField, tlsFields } from "runsheet/kit/net";
import { DRIVERS, dialectOf, SCHEMES } from "./dialects.ts";
import type { QueryArgs } from "./query.ts";

const settings = {
  url: text("The database: postgres://user:password@host/name, mysql://user:password@host/name or sqlite:file."),
  timeout: timeoutField,
  ...tlsFields,
};

export default definePlugin<ServerArgs>({
  name: "sql",
  description: "SQL queries on PostgreSQL, MySQL, MariaDB and SQLite.",
  options: table(settings),
  actions: {
    query: {
      description: "Runs SQL, with each templated value as a bound parameter, and gives its rows and their count.",
      shorthand: "sql",
      parts: ["sql"],
      schema: table({ sql: text("One statement, or several. The last gives the result."), ...settings }, ["sql"]),
      result: table({
        rows: { type: "array", items: { type: "object" }, description: "Each row, by the names of its columns." },
        count: { type: "integer", description: "How many rows were returned, or else how many were written." },
      }),
      check(args: QueryArgs, context) {
        const dialect = dialectOf(String(args.url ?? context.options.url));
        if (dialect !== "sqlite") checkServerUrl("sql", SCHEMES, args, context);
        const missing = dialect && missingPeer([DRIVERS[dialect]], context.root);
        if (missing) context.report(missing);
      },
      run: async (args: QueryArgs, step) => (await import("./query.ts")).query(args, step),
    },
  },
});
