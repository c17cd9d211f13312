import { didYouMean } from "../../base/suggest.ts";
import type { Place } from "../../base/types.ts";
import { modifierProblems } from "../../plugin/phrases/modifiers.ts";
import { matchPhrase, nearestPattern, type SlotText } from "../../plugin/phrases/pattern.ts";
import type { Phrase, PhraseType } from "../../plugin/phrases/types.ts";
import { aimed, below } from "../../source/places.ts";
import { hasTemplate } from "../../template/engine.ts";
import type { PhraseBody, Script } from "../types.ts";
import { compileScript } from "./phrase-script.ts";
import { adoptFacts, type BlockShape, compileValue, type Site } from "./site.ts";
import { compileSteps, type StepData } from "./step.ts";

/** A `within` step. */
export function compileBlock(site: Site, name: string, data: StepData, step: Place): PhraseBody | undefined {
  const { project, diagnostics } = site.compiler;
  const place = below(step, "within");
  const outer = site.block?.type;
  const type = project.phrases.findType(name) ?? (outer && project.phrases.findType(`${outer.plugin.name}.${name}`));
  if (!type) {
    diagnostics.error(
      place,
      `unknown block type "${name}"`,
      didYouMean(
        name,
        project.phrases.allTypes().map((each) => each.name),
      ),
    );
    return checkNestedOnly(site, data, step);
  }
  const allowed = site.block
    ? [...new Set([...site.block.type.allowedChildren, ...site.block.speaks.allowedChildren])]
    : [];
  if (outer && !site.script && !allowed.includes(type.name)) {
    diagnostics.error(
      place,
      `${type.name} cannot be nested in ${outer.name}`,
      allowed.length > 0 ? `allowed: ${allowed.join(", ")}` : "it allows no nested blocks",
    );
  }
  if (!data.steps) diagnostics.error(place, "a block needs steps");
  const body = compileCall(site, compileScript(site.compiler, type, type), type, data, step, place);
  const blockName = data.name === undefined ? undefined : compileValue(site, data.name, below(step, "name"));
  return body && { ...body, isBlock: true, name: blockName };
}

/** A phrase, as a bare string or under `do`. */
export function compilePhrase(site: Site, text: string, data: StepData, step: Place): PhraseBody | undefined {
  const place = step.shorthand ? { document: step.document, path: step.path } : below(step, "do");
  const found = findPhrase(site, text, place);
  if (!found || !site.block) return checkNestedOnly(site, data, step);
  const { phrase } = found;
  const slots = compileSlots(site, text, found.slots, place);
  const script = compileScript(site.compiler, phrase, site.block.speaks);
  const { diagnostics } = site.compiler;
  if (data.steps && !phrase.returns && !script?.placesChildren) {
    diagnostics.error(aimed(below(step, "steps"), "key"), "this phrase takes no nested steps", undefined, [
      ["its pattern has no `returns`", below(phrase.place, "pattern")],
    ]);
    return checkNestedOnly(site, data, step);
  }
  if (!data.steps && script?.placesChildren)
    diagnostics.error(place, "this phrase needs nested steps", "write it under `do`, with `steps`");
  const body = compileCall(site, script, phrase.returns, data, step, place);
  return body && { ...body, slots };
}

function findPhrase(
  { block, compiler }: Site,
  text: string,
  place: Place,
): { phrase: Phrase; slots: Map<string, SlotText> } | undefined {
  const { diagnostics } = compiler;
  if (block === undefined)
    diagnostics.error(
      place,
      "a phrase must stand in a `within` block",
      "a step is otherwise a mapping, such as `log: text`",
    );
  if (!block) return undefined;
  const { phrases, name } = block.speaks;
  const matches = phrases.flatMap((phrase) => {
    const slots = matchPhrase(phrase.pattern, text);
    return slots ? { phrase, slots } : [];
  });
  if (matches.length === 1) return matches[0];
  if (matches.length > 1) {
    const related = matches.map(({ phrase }): [string, Place] => [
      "it matches this pattern",
      below(phrase.place, "pattern"),
    ]);
    diagnostics.error(
      place,
      `this phrase matches ${matches.length} patterns of ${name}`,
      "reword the patterns so that one matches",
      related,
    );
  } else {
    diagnostics.error(place, `unknown phrase in ${name}`, adviceOn(text, block.speaks));
  }
  return undefined;
}

function adviceOn(text: string, { phrases, plugin }: PhraseType): string {
  const home = [...plugin.types.values()].find((type) =>
    type.phrases.some(({ pattern }) => matchPhrase(pattern, text)),
  );
  if (home) {
    const opener = phrases.find(({ returns }) => returns === home);
    return `it is a phrase of ${home.name}${opener ? `: nest it under \`${opener.pattern.source}\`` : ""}`;
  }
  const near = nearestPattern(
    text,
    phrases.map((phrase) => phrase.pattern),
  );
  return near ? `did you mean \`${near.source}\`?` : "it has no phrases";
}

function compileSlots(site: Site, text: string, slots: Map<string, SlotText>, place: Place): PhraseBody["slots"] {
  const { templates } = site.compiler.project;
  // The phrase is checked whole, so that spans count from its start.
  if (hasTemplate(text)) site.names.check(templates.value(text), place);
  const compiled = templates.value(Object.fromEntries([...slots].map(([name, slot]) => [name, slot.text])));
  return { compiled, place, names: [...slots.keys()] };
}

function compileCall(
  site: Site,
  script: Script | undefined,
  nestedType: PhraseType | undefined,
  data: StepData,
  step: Place,
  place: Place,
): PhraseBody | undefined {
  const { diagnostics } = site.compiler;
  if (!script) {
    diagnostics.error(place, "this leads back to itself, and would never end");
    return undefined;
  }
  const modifiers = data.with === undefined ? undefined : compileValue(site, data.with, below(step, "with"));
  const before = diagnostics.errorCount;
  if (modifiers && typeof data.with === "object")
    diagnostics.problems(modifiers.place, modifierProblems(script.source, data.with, hasTemplate));
  const inherited = site.block === undefined ? [] : site.block?.modifiers;
  const given =
    inherited && typeof data.with !== "string" && diagnostics.errorCount === before
      ? new Set([...inherited, ...Object.keys(data.with ?? {})])
      : undefined;
  for (const name of script.needs) {
    if (!given || given.has(name)) continue;
    if (site.script) site.script.needs.add(name);
    else
      diagnostics.error(
        place,
        `this needs the modifier "${name}"`,
        script.source.modifiers.has(name) ? "give it in `with`" : "give it in the `with` of the block around it",
      );
  }
  adoptFacts(site, script);
  site.names.hasResult = true;
  const passthrough = nestedType?.passthrough ?? true;
  const type = nestedType ?? site.block?.type;
  const block: BlockShape | null = type
    ? { type, speaks: (passthrough && site.block?.speaks) || type, modifiers: given }
    : null;
  const steps = compileSteps({ ...site, block }, data.steps ?? [], below(step, "steps"));
  return { kind: "phrase", script, isBlock: false, modifiers, passthrough, steps, place };
}

/** The step cannot run, but the ordinary steps nested in it are still worth checking. */
function checkNestedOnly(site: Site, data: StepData, step: Place): undefined {
  site.names.hasResult = true;
  compileSteps({ ...site, block: null }, data.steps ?? [], below(step, "steps"));
}
