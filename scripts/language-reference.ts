// The pages of filters and operators, from their definitions. Each example on them is also a test.
import { writeFileSync } from "node:fs";
import { stringify } from "yaml";
import { builtInPlugins } from "../plugins/index.ts";
import { BUILT_IN_OPERATORS } from "../src/match/matchers/compile.ts";
import { FILTER_GROUPS } from "../src/template/filters/index.ts";
import type { Filters } from "../src/template/filters/types.ts";

function code(text: string): string {
  return `\`${text}\``;
}

/** As it would stand in a scenario. */
function asYaml(value: unknown): string {
  const flow = { collectionStyle: "flow", flowCollectionPadding: false, lineWidth: 0 } as const;
  const isText = typeof value === "string";
  return code(isText ? JSON.stringify(value) : stringify(value, flow).trim());
}

function table(heading: string[], rows: string[][]): string {
  const lines = [heading, heading.map(() => "---"), ...rows];
  return lines.map((cells) => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`).join("\n");
}

function filterRows(filters: Filters): string[][] {
  return [...new Set(Object.values(filters))].map((filter) => {
    const { parameters = [], usage = parameters.join(", "), takes = ["any"], description, example } = filter;
    const [name, ...aliases] = Object.keys(filters).filter((each) => filters[each] === filter);
    const names = [usage ? `${name}(${usage})` : (name as string), ...aliases].map(code).join(", ");
    return [names, takes.join(", "), description, `${code(example[0])} → ${asYaml(example[1])}`];
  });
}

function filtersPage(): string[] {
  return [
    "# Filters",
    "The build writes this page from the filters' definitions, and the tests run each example. An argument may be given by " +
      "name, as in `sort(attribute='id')`. [Expressions](expressions.md) has the rules that they all follow.",
    ...Object.entries(FILTER_GROUPS).flatMap(([heading, filters]) => [
      `## ${heading}`,
      table(["Filter", "Takes", "Gives", "Example"], filterRows(filters)),
    ]),
  ];
}

function operatorsPage(): string[] {
  const prose = (text: string): string =>
    text.replace(/\{[^}]*\}|\[[^\]]*\]|\$[a-z_]+|--[a-z-]+|__\w+__|\(\?i\)|[<^$]/g, code);
  const builtIn = Object.entries(BUILT_IN_OPERATORS).map(([name, { description, example }]) => [
    code(name),
    prose(description),
    ...[example.matcher, example.passes, example.fails].map(asYaml),
  ]);
  const added = builtInPlugins
    .flatMap(({ matchers = {} }) => Object.entries(matchers))
    .map(([name, { description, example }]) => [
      code(`$${name}`),
      prose(description),
      ...(example ? [example.matcher, example.passes, example.fails].map(asYaml) : ["", "", ""]),
    ]);
  return [
    "# Operators",
    "The build writes this page from the operators' definitions, and the tests run each example. " +
      "[Matchers](matchers.md) has the rules that they all follow; [models](models.md) and [snapshots](snapshots.md) have their own pages.",
    table(["Operator", "Matches", "Example", "Passes", "Fails"], [...builtIn, ...added]),
  ];
}

export function writeLanguageReference(): void {
  writeFileSync("docs/filters.md", `${filtersPage().join("\n\n")}\n`);
  writeFileSync("docs/operators.md", `${operatorsPage().join("\n\n")}\n`);
}
