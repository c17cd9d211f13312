// `pm.environment` and the other scopes of variables.
import { type Scope, VARIABLE } from "runsheet/kit/postman";
import { ALWAYS, any, asValue, isDefined, NEVER, not } from "./conditions.ts";
import type { Machine } from "./machine.ts";
import { asText, codeOf, type Data, data, knownText, refuse, textOf, UNDEFINED, type Value } from "./values.ts";

/** The names that a script uses were gathered before any was translated, so one that is computed is not among them. */
function knownName(machine: Machine, key: Value | undefined): string {
  const name = knownText(key);
  return machine.surroundings.usage.accesses.some((each) => each.name === name && !each.isGuessed)
    ? name
    : refuse("a variable's name is computed");
}

export function read(machine: Machine, scope: Scope | undefined, key: Value | undefined): Data {
  const name = knownName(machine, key);
  return { ...machine.surroundings.variables.read(name, scope), nullIsUndefined: machine.givenUndefined.get(name) };
}

/** Postman turns undefined into null when the script ends, so the script that set a variable still reads undefined. */
function noteUndefined(machine: Machine, name: string, value: Value): void {
  const isMissing = value.kind === "data" || value.kind === "constant" ? not(isDefined(value)) : NEVER;
  // What rests on a loop's item or on a variable may have changed by the time that it is read.
  const isLasting =
    isMissing === NEVER || (value.kind === "data" && /^response\b/.test(value.code) && !machine.isInLoop);
  const either = any(machine.givenUndefined.get(name) ?? NEVER, isLasting ? isMissing : ALWAYS);
  if (either !== NEVER) machine.givenUndefined.set(name, either);
}

export function scopeCall(
  machine: Machine,
  scope: Scope,
  method: string,
  [key, value = UNDEFINED, type]: readonly Value[],
  makesText = false,
): Value {
  const { variables, warn } = machine.surroundings;
  const through = scope === "local" ? undefined : scope;
  if (method === "get") return read(machine, through, key);
  if (method === "has") return asValue(isDefined(variables.read(knownName(machine, key), through)));
  if (method === "replaceIn" && !through) return textOf(variables.pieces(knownText(key)));
  if (!/^(set|unset|clear)$/.test(method) || !key || type || scope === "data")
    return refuse(`${method} of all the ${scope} variables`);
  const name = knownName(machine, key);
  let kept = method === "set" ? value : undefined;
  if (kept?.kind === "constant" && typeof kept.value === "string" && kept.value.search(VARIABLE) >= 0) {
    warn(`the variables inside the value of ${name} are filled when it is set, and not at each use`);
    kept = textOf(variables.pieces(kept.value));
  }
  // The old functions make text of everything but 0, null and undefined.
  if (kept && makesText && kept.kind === "constant") kept = kept.value || kept.value === false ? asText(kept) : kept;
  else if (kept && makesText && !(kept.kind === "data" && kept.type === "string")) {
    const plain = kept.kind === "data" ? kept : refuse("a list or an object as text");
    const code = `${codeOf(plain)} if ${codeOf(plain, "0")} in [0, null] else ${codeOf(plain)} | string`;
    kept = plain.optional
      ? data(`(${code}) if ${plain.code} is defined else ${plain.code}`, { optional: true })
      : data(code);
  }
  if (kept && scope !== "local") noteUndefined(machine, name, kept);
  machine.add({ kind: "set", ...variables.write(name, scope, kept) });
  return UNDEFINED;
}
