import { showValue } from "../base/json.ts";
import type { Output } from "../plugin/output.ts";
import { visible } from "../source/print.ts";
import type { Case } from "./types.ts";

const LONGEST_VALUE = 40;

type Redact = (text: string) => string;

function groupsOfTwins(cases: readonly Case[]): Case[][] {
  const groups = new Map<string, Case[]>();
  for (const each of cases) {
    const group = groups.get(each.info.title);
    if (group) group.push(each);
    else groups.set(each.info.title, [each]);
  }
  return [...groups.values()].filter((group) => group.length > 1);
}

/** Tells one scenario's cases apart by the params in which they differ. */
export function appendParams(cases: readonly Case[], output: Output): void {
  if (cases.length < 2) return;
  for (const twins of groupsOfTwins(cases)) {
    const names = [...new Set(twins.flatMap(({ info }) => Object.keys(info.params)))];
    const differing = names.filter((name) => new Set(twins.map(({ info }) => showValue(info.params[name]))).size > 1);
    for (const { info } of twins) {
      const pairs = differing
        .filter((name) => Object.hasOwn(info.params, name))
        .map((name) => `${name}=${brief(output.redactData(info.params[name], name), output.redact)}`);
      if (pairs.length > 0) info.title += ` [${pairs.join(", ")}]`;
    }
  }
}

function brief(value: unknown, redact: Redact): string {
  const isWord =
    typeof value === "string" && /^\p{L}[\p{L}\p{N}_.@-]*$/u.test(value) && !/^(true|false|null)$/.test(value);
  const letters = [...redact(isWord ? value : showValue(value))];
  return letters.length > LONGEST_VALUE ? `${letters.slice(0, LONGEST_VALUE - 1).join("")}…` : letters.join("");
}

/** Makes titles fit to print, and unique in the run. */
export function finishTitles(cases: readonly Case[], redact: Redact): void {
  for (const { info } of cases)
    info.title = visible(
      redact(info.title)
        .replace(/\s*\p{Cc}[\s\p{Cc}]*/gu, " ")
        .trim(),
    );
  for (const twins of groupsOfTwins(cases)) {
    if (twins.every(({ scenario }) => scenario === twins[0]?.scenario)) continue;
    for (const { info } of twins) info.title += ` (${info.file}:${info.line})`;
  }
  for (const twins of groupsOfTwins(cases)) {
    for (const [index, { info }] of twins.entries()) info.title += ` #${index + 1}`;
  }
}
