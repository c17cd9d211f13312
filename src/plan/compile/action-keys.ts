import { didYouMean, nearest } from "../../base/suggest.ts";
import type { Mapping, Place } from "../../base/types.ts";
import { isMapping, valueAt } from "../../base/values.ts";
import type { RegisteredAction } from "../../plugin/registry.ts";
import { isStepKey, STEP_KEYS } from "../../plugin/step-keys.ts";
import { aimed, below } from "../../source/places.ts";
import { adviceInStep } from "../habits/keys.ts";
import { spellRequest } from "../habits/spelling.ts";
import type { Site } from "./site.ts";

export interface ActionCall {
  action: RegisteredAction;
  args: unknown;
  place: Place;
}

/** The actions among a step's keys. Any other key that is no step key is reported. */
export function findActions(site: Site, step: Mapping, place: Place): ActionCall[] {
  const { actions, namespaces } = site.compiler.project.registry;
  const calls: ActionCall[] = [];
  const take = (name: string, args: unknown, at: Place): void => {
    const action = actions.get(name);
    if (action) calls.push({ action, args, place: at });
    else reportUnknown(site, name, at, step);
  };
  for (const key of Object.keys(step)) {
    if (isStepKey(key, site.compiler.project.registry) || key.startsWith("x-")) continue;
    const value = step[key];
    const inner = namespaces.has(key) && isMapping(value) ? Object.keys(value) : [];
    // TOML reads `http.get` as a table in a table.
    if (inner.length > 0 && (!actions.has(key) || inner.every((name) => actions.has(`${key}.${name}`)))) {
      const isRequest = key === "http" && inner.includes("url");
      const known = isRequest
        ? []
        : inner.filter((name) => actions.has(`${key}.${name}`) || nearest(`${key}.${name}`, actions.keys()));
      if (known.length === 0) reportUnknown(site, key, below(place, key), step);
      else for (const name of inner) take(`${key}.${name}`, (value as Mapping)[name], below(place, key, name));
    } else take(key, value, below(place, key));
  }
  return calls;
}

function reportUnknown({ compiler, block }: Site, name: string, place: Place, step: Mapping): void {
  const { actions, namespaces, turnedOff } = compiler.project.registry;
  const report = (message: string, hint?: string): void =>
    compiler.diagnostics.error(aimed(place, "key"), message, hint);
  const [plugin = ""] = name.split(".");
  const siblings = [...actions.keys()].filter((action) => action.startsWith(`${plugin}.`));
  const near = nearest(name, [...STEP_KEYS, ...actions.keys()]);
  const advice = adviceInStep(name, step, compiler.project.registry);
  if (turnedOff.has(plugin))
    report(`the plugin "${plugin}" is turned off`, `remove enabled = false from [plugins.${plugin}]`);
  else if (block && name.includes(" "))
    report(`unknown key "${name}"`, 'a phrase that holds ": " must be quoted whole');
  else if (name === "http" && valueAt(step, [name, "url"]) !== undefined)
    report('"http" is not an action by itself', `write ${spellRequest(step[name])}`);
  else if (namespaces.has(name)) report(`"${name}" is not an action by itself`, `write one of ${siblings.join(", ")}`);
  else if (namespaces.has(plugin)) report(`unknown action "${name}"`, didYouMean(name, siblings));
  else if (advice) report(`unknown key "${name}"`, advice);
  else if (near) report(`unknown ${actions.has(near) ? "action" : "key"} "${name}"`, `did you mean "${near}"?`);
  else report(`unknown ${name.includes(".") ? "action" : "key"} "${name}"`, "`runsheet plugins` lists the actions");
}
