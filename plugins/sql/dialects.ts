export type Dialect = "postgres" | "mysql" | "sqlite";

const DIALECTS = new Map<string, Dialect>([
  ["postgres", "postgres"],
  ["postgresql", "postgres"],
  ["mysql", "mysql"],
  ["mariadb", "mysql"],
  ["sqlite", "sqlite"],
]);

export const SCHEMES = [...DIALECTS.keys()];

/** The optional package that speaks each dialect. */
export const DRIVERS: Readonly<Record<Dialect, string>> = { postgres: "pg", mysql: "mysql2", sqlite: "libsql" };

export function dialectOf(url: string): Dialect | undefined {
  return DIALECTS.get(/^(\w+):/.exec(url)?.[1] ?? "");
}
