import { InvalidInput } from "../../base/errors.ts";
import { didYouMean } from "../../base/suggest.ts";
import { PROJECT_FLAGS } from "../../plan/flags/definitions.ts";
import type { PluginDefinition } from "../../plugin/definition.ts";
import type { PhrasePlugin } from "../../plugin/phrases/types.ts";
import type { Registry } from "../../plugin/registry.ts";
import { type Command, openByProjectFlags, print, readInput, table } from "../command.ts";

const heading = (name: string, description: string | undefined): string =>
  description ? `${name}: ${description}` : name;

function describeCode(plugin: PluginDefinition, { actions }: Registry): string {
  const rows = [
    ...[...actions.values()]
      .filter((action) => action.plugin === plugin.name)
      .map(({ name, definition }) => [name, definition.description] as const),
    ...Object.entries(plugin.matchers ?? {}).map(
      ([name, { description }]) => [name.replace(/^\$?/, "$$"), description] as const,
    ),
    ...Object.keys(plugin.filters ?? {}).map((name) => [`| ${name}`, "A filter."] as const),
    ...Object.entries(plugin.commands ?? {}).map(
      ([name, { description }]) => [`runsheet ${name}`, description] as const,
    ),
  ];
  return [heading(plugin.name, plugin.description), table(rows)].filter(Boolean).join("\n");
}

function describePhrases({ types }: PhrasePlugin): string {
  const withModifiers = ({
    description = "",
    modifiers,
  }: {
    description?: string;
    modifiers: ReadonlyMap<string, unknown>;
  }): string => `${description}${modifiers.size > 0 ? ` (with: ${[...modifiers.keys()].join(", ")})` : ""}`.trim();
  const blocks = [...types.values()].map((type) => [
    heading(`within ${type.name}`, withModifiers(type)),
    table(type.phrases.map((phrase) => [phrase.pattern.source, withModifiers(phrase)])),
  ]);
  return blocks.map((lines) => lines.filter(Boolean).join("\n")).join("\n\n");
}

export const plugins: Command = {
  description: "List every action and phrase",
  arguments: "[plugin...]",
  inherits: "project",
  async run(argv, output) {
    const { args } = readInput(argv, PROJECT_FLAGS);
    const { registry, phrases } = await openByProjectFlags(argv, output);
    const all = [
      ...registry.plugins.map((plugin) => ({ name: plugin.name, text: describeCode(plugin, registry) })),
      ...phrases.all().map((plugin) => ({ name: plugin.name, text: describePhrases(plugin) })),
    ];
    const unknown = args.find((name) => !all.some((plugin) => plugin.name === name));
    if (unknown !== undefined)
      throw InvalidInput.of(`there is no plugin "${unknown}"`, {
        hint: didYouMean(
          unknown,
          all.map(({ name }) => name),
        ),
      });
    print(
      all
        .filter(({ name }) => args.length === 0 || args.includes(name))
        .map(({ text }) => text)
        .join("\n\n"),
    );
    return 0;
  },
};
