import type { Phrase, PhraseScript, PhraseType } from "../../plugin/phrases/types.ts";
import { below } from "../../source/places.ts";
import { walkScript } from "../flow/walk.ts";
import type { Script } from "../types.ts";
import { Names } from "./names.ts";
import type { Compiler } from "./site.ts";
import { compileSteps } from "./step.ts";

/** The steps of a type or a phrase, compiled once. Nothing when they lead back to themselves. */
export function compileScript(compiler: Compiler, source: PhraseType | Phrase, owner: PhraseType): Script | undefined {
  const known = compiler.scripts.get(source);
  if (known !== undefined) return known ?? undefined;
  compiler.scripts.set(source, null);
  const phrase = "pattern" in source ? source : undefined;
  const modifiers = modifiersInReach(source);
  const defined = [...Object.keys(compiler.project.vars), ...(phrase?.pattern.slots ?? []), "ctx", "name"];
  const script: Script = {
    source,
    steps: [],
    handler: phrase?.handler,
    // What a handler does cannot be seen, so it gets the benefit of the doubt.
    checks: phrase?.handlerName !== undefined,
    calls: new Map(),
    needs: new Set(),
    given: [...defined, ...modifiers],
    models: compiler.models.visibleFrom(source.place.document.file),
  };
  const names = new Names(compiler.diagnostics, defined, {
    isSupplied: (name) => {
      if (modifiers.has(name)) script.needs.add(name);
      return modifiers.has(name);
    },
    advice: "a pattern sees its slots, its modifiers, name and ctx",
  });
  const block = { type: owner, speaks: owner, modifiers: new Set<string>() };
  script.steps = compileSteps(
    { compiler, names, facts: script, block, script },
    source.steps,
    below(source.place, "steps"),
  );
  compiler.scripts.set(source, script);
  return script;
}

/** Blocks hand their modifiers down, so a script may read any that its plugin declares. */
function modifiersInReach({ plugin }: PhraseScript): Set<string> {
  const scripts = [...plugin.types.values()].flatMap((type) => [type, ...type.phrases]);
  return new Set(scripts.flatMap(({ modifiers }) => [...modifiers.keys()]));
}

/** Checks a project's own phrase plugins whole, not only the phrases that scenarios use. */
export function compileOwnPhrases(compiler: Compiler): void {
  for (const type of compiler.project.phrases.own.flatMap((plugin) => [...plugin.types.values()])) {
    for (const source of [type, ...type.phrases]) {
      const script = compileScript(compiler, source, type);
      if (script) walkScript({ compiler }, script);
    }
    for (const [index, child] of type.allowedChildren.entries()) {
      if (child.startsWith(`${type.plugin.name}.`) || compiler.project.phrases.findType(child)) continue;
      compiler.diagnostics.error(below(type.place, "allowed_children", index), `unknown type "${child}"`);
    }
  }
}
