import type { Position } from "runsheet/kit";
import type { Suite } from "../suite.ts";
import { type Item, textsOf } from "./collection.ts";
import { type Jumps, MOST_ROUNDS } from "./jumps.ts";
import { namesIn } from "./scopes.ts";
import { type Scripts, usesPath } from "./scripts.ts";
import type { Variables } from "./variables.ts";

/** What the user should look at in a collection, beyond what its translation met. */
export function addRemarks(
  suite: Suite,
  items: readonly Item[],
  scripts: Scripts,
  variables: Variables,
  jumps: Jumps,
): void {
  const remark = (position: Position, message: string): unknown => suite.remarks.push({ position, message });
  for (const script of scripts.all) {
    const { usage, locate, owner } = script;
    for (const offset of usage.emptyChecks)
      remark(
        locate(offset),
        `${owner}: this checks nothing, here or in Postman; end it with an assertion, such as .to.be.true`,
      );
    for (const name of usage.jumps)
      if (typeof name === "string" && jumps.target(name) === null)
        remark(locate(0), `${owner}: no request is named "${name}", so this jump ends the run`);
    if (usesPath(script, /^pm\.(cookies\.jar|vault|require|execution\.runRequest)/))
      remark(locate(0), `${owner}: pm.cookies.jar, pm.vault, pm.require and runRequest are not supported`);
  }
  for (const { from, goesBack } of jumps.stretches) {
    const { name, locate } = items[from] as Item;
    if (goesBack) remark(locate(), `${name}: setNextRequest loops from here, and fails after ${MOST_ROUNDS} rounds`);
  }
  const told = new Set<string>();
  const unfilled = variables.unfilled();
  for (const item of items) {
    const read = item.scripts.flatMap(({ usage }) =>
      usage.accesses.flatMap(({ name, isGuessed }) => (isGuessed ? [] : (name ?? []))),
    );
    for (const name of [...textsOf(item).flatMap(namesIn), ...read]) {
      const known = variables.names.get(name);
      if (!known || told.has(name)) continue;
      told.add(name);
      if (known.definitions.size === 0 && !variables.isWritten(name))
        remark(
          item.locate(),
          `nothing sets {{${name}}}: import its environment too, or give --var ${[...known.identifiers.values()][0]}=... to the run`,
        );
      if (unfilled.includes(name))
        remark(item.locate(), `the value of {{${name}}} holds other variables, which stay as text`);
    }
    if (
      textsOf(item).some(
        (text) =>
          /\{\{[^{}]*\{\{[^{}]*\}\}[^{}]*\}\}/.test(text) && !/^\s*[[{]\s*["[{]/.test(text.replace(/^\{\{/, "")),
      )
    )
      remark(
        item.locate(),
        `${item.name}: a variable's name is made of another variable, and only the inner one is filled`,
      );
    if (item.scripts.every(({ usage, event }) => event !== "test" || usage.tests === 0))
      remark(item.locate(), `${item.name}: nothing checks its response`);
  }
}
