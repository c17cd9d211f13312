import { writeFileSync } from "node:fs";
import type { Mapping } from "../src/base/types.ts";
import { asList, isMapping } from "../src/base/values.ts";
import type { RegisteredAction } from "../src/plugin/registry.ts";
import { builtInRegistry } from "./schemas.ts";

const TYPE_WORDS: Record<string, string> = { string: "text", array: "list", object: "mapping" };
const LONGEST_CHOICE = 10;

function typeOf(schema: Mapping): string {
  if (schema.format === "duration") return "duration";
  if (asList(schema.enum).length > LONGEST_CHOICE) return "text";
  if (schema.enum || "const" in schema)
    return asList(schema.enum ?? schema.const)
      .map((value) => `\`${value}\``)
      .join(", ");
  const branches = asList((schema.anyOf ?? schema.oneOf) as Mapping[]).map(typeOf);
  return (
    [...new Set([...asList(schema.type as string).map((type) => TYPE_WORDS[type] ?? type), ...branches])].join(", ") ||
    "any"
  );
}

const nameIn = (row: string): string => row.split("`")[1] as string;

/** A row for each field, and for the fields inside it. */
function rowsOf(schema: unknown, prefix = ""): string[] {
  if (!isMapping(schema)) return [];
  const own = Object.entries((schema.properties ?? {}) as Record<string, Mapping>).flatMap(([name, field]) => {
    const required = asList(schema.required).includes(name) ? " Required." : "";
    const description = `${field.description ?? ""}${required}`.replace(/[|*<]/g, "\\$&");
    return [`| \`${prefix}${name}\` | ${typeOf(field)} | ${description} |`, ...rowsOf(field, `${prefix}${name}.`)];
  });
  const inner = [
    ...asList(schema.anyOf).flatMap((branch) => rowsOf(branch, prefix)),
    // A field that takes one mapping or a list of them has its fields listed once.
    ...(schema.properties ? [] : rowsOf(schema.items, prefix.replace(/\.$/, "[]."))),
    ...rowsOf(schema.additionalProperties, `${prefix}*.`),
  ];
  return [...own, ...inner];
}

const tableOf = (rows: string[]): string[] =>
  rows.length === 0 ? [] : [["| Field | Type | Meaning |", "| --- | --- | --- |", ...rows].join("\n")];

/** Actions that take the same arguments share a section, and a field that several of them take stands once. */
function describeActions(actions: RegisteredAction[], options: string[]): string[] {
  const groups = new Map<unknown, RegisteredAction[]>();
  for (const action of actions)
    groups.set(action.definition.schema ?? action, [...(groups.get(action.definition.schema ?? action) ?? []), action]);
  const shown = new Set(options);
  return [...groups.values()].flatMap((group) => {
    const { schema, shorthand } = (group[0] as RegisteredAction).definition;
    const rows = [...new Set(rowsOf(schema))];
    const own = rows.filter((row) => !shown.has(row));
    const repeated = rows
      .filter((row) => shown.has(row))
      .map(nameIn)
      .filter((name) => !/[.[]/.test(name));
    const takesOptions = options.length > 0 && options.filter((row) => rows.includes(row)).length > options.length / 2;
    const others = repeated
      .filter((name) => !takesOptions || !options.map(nameIn).includes(name))
      .map((name) => `\`${name}\``);
    for (const row of own) shown.add(row);
    const notes = [
      shorthand && `Anything but a mapping is short for \`${shorthand}\`.`,
      takesOptions && "It takes the plugin's options too.",
      others.length > 0 && `As above: ${others.join(", ")}.`,
    ]
      .filter(Boolean)
      .join(" ");
    return [
      group.map(({ name, definition }) => `- **\`${name}\`**: ${definition.description}`).join("\n"),
      ...(notes ? [notes] : []),
      ...tableOf(own),
    ];
  });
}

export function writeActionReference(): void {
  const { plugins, actions } = builtInRegistry();
  const sections = plugins.flatMap((plugin) => {
    const options = rowsOf(plugin.options);
    const own = [...actions.values()].filter((action) => action.plugin === plugin.name);
    if (own.length + options.length === 0) return [];
    return [
      `## ${plugin.name}`,
      ...(options.length > 0 ? [`Options, in \`[plugins.${plugin.name}]\`:`] : []),
      ...tableOf(options),
      ...describeActions(own, options),
    ];
  });
  const lead =
    "The build writes this page from the schemas that check each action. A template may stand in place of any argument.";
  writeFileSync("docs/actions.md", `${["# Action reference", lead, ...sections].join("\n\n")}\n`);
}
