// Lays the suites out as the files of a project.
import { existsSync, readdirSync } from "node:fs";
import { join, relative } from "node:path";
import { isMapping, type Mapping, readDocument, readText } from "runsheet/kit";
import { valueAt } from "#helpers";
import { mentions } from "./script/operations.ts";
import { codeOf, type Value, written } from "./script/values.ts";
import type { Secrets } from "./secrets.ts";
import type { DeclaredVariable, Suite } from "./suite.ts";
import { toYaml } from "./yaml.ts";

const ENTRY = 'import { register } from "runsheet";\n\nawait register();\n';

export interface Layout {
  /** By path from the project's folder. */
  files: Map<string, string>;
  /** What an existing config lacks, as TOML. */
  advice: string;
}

export interface ExistingProject {
  config: string | undefined;
  scenarios: string;
  hasEntry: boolean;
}

export function existingProject(root: string): ExistingProject {
  const names = existsSync(root) ? readdirSync(root) : [];
  const config = names.find((name) => /^runsheet\.config\.(toml|ya?ml)$/i.test(name));
  const isFilled = config !== undefined && /^\s*[^\s#]/m.test(readText(join(root, config)).text);
  const folder = isFilled ? valueAt(readDocument(join(root, config)).data, ["project", "scenarios"]) : undefined;
  const hasEntry = names.some((name) => /^scenarios\.test\.[cm]?[jt]s$/.test(name));
  return { config, scenarios: typeof folder === "string" ? folder : "scenarios", hasEntry };
}

function tomlKey(key: string): string {
  return /^[\w-]+$/.test(key) ? key : tomlValue(key);
}

function tomlValue(value: unknown): string {
  if (value === null) return '"{{ null }}"';
  if (Array.isArray(value)) return `[${value.map(tomlValue).join(", ")}]`;
  if (isMapping(value)) return `{ ${tomlLines(value).join(", ")} }`;
  return JSON.stringify(value).replaceAll("\x7f", "\\u007f");
}

function tomlLines(table: Mapping): string[] {
  return Object.entries(table).map(([key, value]) => `${tomlKey(key)} = ${tomlValue(value)}`);
}

function toToml(tables: readonly [name: string, table: Mapping][]): string {
  const filled = tables.filter(([, table]) => Object.keys(table).length > 0);
  return filled.map(([name, table]) => `[${name}]\n${tomlLines(table).join("\n")}\n`).join("\n");
}

/** The variables that some data uses, and those that they use in turn, each after those that it needs. */
function usedBy(data: unknown, variables: Suite["variables"]): [string, DeclaredVariable][] {
  const used = new Map<string, DeclaredVariable>();
  const seen = new Set<string>();
  const visit = (text: string): void => {
    for (const [name] of text.matchAll(/(?<![\w.])[A-Za-z_]\w*/g)) {
      const variable = variables.get(name);
      if (!variable || seen.has(name)) continue;
      seen.add(name);
      for (const value of [variable.value, ...variable.profiles.values()]) if (value.kind === "data") visit(value.code);
      used.set(name, variable);
    }
  };
  const walk = (value: unknown, key: string): void => {
    if (typeof value === "string")
      visit(/^(assert|skip_if|if)$/.test(key) ? value : (value.match(/\{\{.*\}\}/gs)?.join(" ") ?? ""));
    else if (Array.isArray(value)) for (const item of value) walk(item, key);
    else if (isMapping(value))
      for (const [name, each] of Object.entries(value)) walk([each, name.includes("{{") ? name : ""], name);
  };
  walk(data, "");
  return [...used];
}

/** A document with the variables and settings that the config does not give it. */
function completed(
  document: Mapping,
  suite: Suite,
  inConfig: ReadonlySet<string>,
  http: Mapping,
  profile?: string,
): Mapping {
  const { steps, returns, ...head } = document;
  const whole = Object.keys(http).length > 0 ? [{ "http.defaults": http }, ...(steps as Mapping[])] : steps;
  const own = usedBy([whole, returns], suite.variables).filter(([name]) => !inConfig.has(name));
  const vars = own.map(([name, { value, profiles, isInternal }]) => {
    const fallback = (profile !== undefined && profiles.get(profile)) || value;
    const code = codeOf(fallback);
    return [
      name,
      isInternal ? written(value) : `{{ ${name} | default(${code})${mentions(code, "env") ? " | secret" : ""} }}`,
    ];
  });
  const declared = vars.length > 0 && { ["context" in head ? "inputs" : "vars"]: Object.fromEntries(vars) };
  return { ...head, ...declared, steps: whole, returns };
}

function agreed<Item>(items: readonly Item[], show: (item: Item) => unknown = (item) => item): boolean {
  return new Set(items.map((item) => JSON.stringify(show(item)))).size <= 1;
}

export function layOut(
  root: string,
  existing: ExistingProject,
  suites: readonly Suite[],
  secrets: Secrets,
  profiles: readonly string[],
): Layout {
  const isNew = existing.config === undefined;
  const declared = suites.flatMap((suite) => usedBy([...suite.documents.values(), suite.http], suite.variables));
  const inConfig = new Map<string, DeclaredVariable>();
  for (const [name, variable] of declared) {
    const rivals = declared.filter(([other]) => other === name).map(([, each]) => each);
    if (isNew && !variable.isInternal && agreed(rivals, ({ value }) => written(value))) inConfig.set(name, variable);
  }
  const sharesHttp = isNew && agreed(suites.map(({ http }) => http));
  const files = new Map<string, string>();
  for (const suite of suites) {
    const http = sharesHttp ? {} : suite.http;
    for (const [path, documents] of suite.documents) {
      const whole = documents.map((each) =>
        completed(each, suite, new Set(inConfig.keys()), http, isNew ? undefined : profiles[0]),
      );
      files.set(`${existing.scenarios}/${path}`, toYaml(whole));
    }
    for (const [path, text] of suite.texts) files.set(`${existing.scenarios}/${path}`, text);
  }
  const valuesOf = (
    entries: Iterable<[string, DeclaredVariable]>,
    pick: (variable: DeclaredVariable) => Value | undefined,
  ): Mapping =>
    Object.fromEntries(
      [...entries].flatMap(([name, variable]) => (pick(variable) ? [[name, written(pick(variable) as Value)]] : [])),
    );
  const hasSecrets = secrets.values.size > 0;
  const contract = suites.length === 1 ? suites[0]?.contract : undefined;
  const config = toToml([
    ["project", hasSecrets ? { secrets: [...secrets.values.keys()] } : {}],
    [
      "run",
      {
        ...(isNew && { timeout: "10m" }),
        ...(hasSecrets && { env_file: [".env"] }),
        ...(isNew && profiles.length > 0 && { profile: profiles[0] }),
      },
    ],
    ["vars", valuesOf(inConfig, ({ value }) => value)],
    ["plugins.http", sharesHttp ? (suites[0]?.http ?? {}) : {}],
    ["plugins.openapi", contract ? { spec: relative(root, contract).replaceAll("\\", "/") } : {}],
  ]);
  const profileTables = profiles.map((name) => {
    const lines = tomlLines(valuesOf(declared, (variable) => variable.profiles.get(name)));
    return `\n[profiles.${tomlKey(name)}.vars]\n${lines.map((line) => `${line}\n`).join("")}`;
  });
  const toml = config + profileTables.join("");
  if (isNew) files.set("runsheet.config.toml", `#:schema ./node_modules/runsheet/schema/config.schema.json\n\n${toml}`);
  if (isNew && !existing.hasEntry) files.set("scenarios.test.mjs", ENTRY);
  return { files, advice: isNew ? "" : toml };
}
