// The files that go with a collection: environments, globals and data.
import { isMapping, type Mapping, messageOf } from "runsheet/kit";
import { asList, invalidAt, loadLibrary } from "#helpers";
import type { Input } from "../inputs.ts";
import { claim, slug } from "../text.ts";

export interface Definition {
  value: unknown;
  /** Postman converts whatever is set to this type. */
  type?: string;
}

export type Definitions = Map<string, Definition>;

export interface Companions {
  /** By the name of the profile. */
  environments: Map<string, Definitions>;
  globals: Definitions;
  rows?: Mapping[];
}

export function cast(value: unknown, type: string | undefined): unknown {
  if (type === "string") return typeof value === "object" ? value : String(value);
  if (type === "number") return Number.isFinite(Number(value)) ? Number(value) : value;
  return type === "boolean" ? Boolean(value) : value;
}

export function definitionsOf(list: unknown): Definitions {
  const entries = asList(list)
    .filter(isMapping)
    .filter(({ disabled, enabled, key, id }) => !disabled && enabled !== false && (key ?? id) !== undefined);
  return new Map(
    entries.map(({ key, id, value = "", type }) => {
      const name = typeof type === "string" ? type.toLowerCase() : undefined;
      return [String(key ?? id), { value: cast(value, name), type: name }];
    }),
  );
}

/** Newman knows only commas, but a spreadsheet may save with a semicolon or a tab, and may name it on a first line. */
function dialectOf(text: string): { delimiter: string; from_line: number } {
  const [, stated] = /^sep=(.)\r?\n/i.exec(text) ?? [];
  if (stated) return { delimiter: stated, from_line: 2 };
  const header = /.+/.exec(text)?.[0].replace(/"[^"]*"/g, "") ?? "";
  return { delimiter: [",", ";", "\t"].find((each) => header.includes(each)) ?? ",", from_line: 1 };
}

/** As Newman reads it: a number that is not in quotes is a number. */
function csvRows({ source }: Input): Mapping[] {
  const { parse } = loadLibrary<typeof import("csv-parse/sync")>("csv-parse/sync");
  try {
    return parse(source.text, {
      ...dialectOf(source.text),
      columns: true,
      trim: true,
      relax_quotes: true,
      relax_column_count_less: true,
      skip_empty_lines: true,
      cast: (text, { quoting, header }) =>
        quoting || header || !/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) ? text : Number(text),
    }) as Mapping[];
  } catch (error) {
    const { lines = 1 } = error as { lines?: number };
    const offset = source.text.split("\n", lines - 1).reduce((sum, line) => sum + line.length + 1, 0);
    throw invalidAt(
      source,
      offset,
      `this is not valid CSV: ${messageOf(error)}`,
      "the first line must name every column",
    );
  }
}

export function readCompanions(inputs: readonly Input[]): Companions {
  const companions: Companions = { environments: new Map(), globals: new Map() };
  const taken = new Set<string>();
  for (const input of inputs) {
    const data = input.document?.data as Mapping;
    if (input.kind === "data") {
      if (companions.rows) throw invalidAt(input.source, 0, "this is a second data file", "give one");
      companions.rows = Array.isArray(data) ? data : csvRows(input);
      if (companions.rows.length === 0)
        throw invalidAt(input.source, 0, "this data file has no rows", "add one, or leave the file out");
      continue;
    }
    const { name, values } = (data.environment ?? data) as Mapping;
    const wanted = slug(typeof name === "string" ? name : "", "environment");
    if (input.kind === "globals") companions.globals = new Map([...companions.globals, ...definitionsOf(values)]);
    else companions.environments.set(claim(wanted, taken), definitionsOf(values));
  }
  return companions;
}
