// Parts a collection into scenarios. Each is a run of neighbours, so the requests keep their order.
import { type Item, textsOf } from "./collection.ts";
import type { Stretch } from "./jumps.ts";
import { namesIn } from "./scopes.ts";
import type { Variables } from "./variables.ts";

const LOGIN = /log[ _-]?[io]n|sign[ _-]?(in|on)|auth(?!or)|token|session/i;

/** The first and last index of a scenario's requests. */
export type Group = [from: number, to: number];

interface Flow {
  /** What it reads before it has surely set it. */
  needs: Set<string>;
  writes: Set<string>;
  sureWrites: Set<string>;
}

export interface Grouping {
  groups: Group[];
  /** The request that several scenarios use as a context, with the variables that it gives and the requests that need them. */
  login?: { at: number; gives: string[]; users: Set<number> };
}

/** A global of JavaScript passes between scripts as a variable does. */
function flowOf(item: Item, variables: Variables): Flow {
  const flow: Flow = { needs: new Set(), writes: new Set(), sureWrites: new Set() };
  const read = (name: string): void => {
    if (flow.sureWrites.has(name) || flow.needs.has(name)) return;
    flow.needs.add(name);
    namesIn(variables.expansion(name) ?? "").forEach(read);
  };
  const run = (event: string): void => {
    for (const { usage } of item.scripts.filter((script) => script.event === event)) {
      const globals = (names: Set<string>): string[] => [...names].filter((name) => !usage.declared.has(name));
      for (const { kind, name } of usage.accesses) if (kind === "read") read(name as string);
      usage.strings.flatMap(namesIn).forEach(read);
      for (const name of globals(usage.referenced)) if (!usage.assigned.has(name)) read(`\0${name}`);
      const written = usage.accesses.filter(({ kind }) => kind !== "read");
      for (const { name, isSure } of [
        ...written,
        ...globals(usage.assigned).map((each) => ({ name: `\0${each}`, isSure: true })),
      ]) {
        flow.writes.add(name as string);
        if (isSure && !variables.names.get(name as string)?.isSplit) flow.sureWrites.add(name as string);
      }
    }
  };
  run("prerequest");
  textsOf(item).flatMap(namesIn).forEach(read);
  run("test");
  return flow;
}

/** A cookie that a response sets is seen only at run time, so this goes by the signs. */
function startsSession(item: Item, flow: Flow): boolean {
  const { name, request, scripts, setsCookie } = item;
  const words = scripts.flatMap(({ usage }) => [...usage.paths, ...usage.strings]);
  if (setsCookie || [name, request.url, ...words].some((text) => /cookie|csrf|xsrf/i.test(text))) return true;
  return LOGIN.test(`${name} ${request.url}`) && flow.writes.size === 0 && request.method !== "DELETE";
}

function merged(count: number, links: readonly Group[]): Group[] {
  const reach = Array.from({ length: count }, (_each, index) => index);
  for (const [from, to] of links) reach[from] = Math.max(reach[from] as number, to);
  const groups: Group[] = [];
  for (const [index, to] of reach.entries()) {
    const open = groups.at(-1);
    if (open && index <= open[1]) open[1] = Math.max(open[1], to);
    else groups.push([index, to]);
  }
  return groups;
}

/** `isPlain` says whether a request's scripts were all translated. */
export function groupItems(
  items: readonly Item[],
  variables: Variables,
  stretches: readonly Stretch[],
  isPlain: (at: number) => boolean,
): Grouping {
  const flows = items.map((item) => flowOf(item, variables));
  const inStretch = (at: number): boolean => stretches.some(({ from, to }) => from <= at && at <= to);
  const sources = new Map<string, number>();
  const links: Group[] = [];
  for (const [at, { needs, writes, sureWrites }] of flows.entries()) {
    for (const name of needs) if (sources.has(name)) links.push([sources.get(name) as number, at]);
    for (const name of writes)
      if (!sources.has(name) || (sureWrites.has(name) && !inStretch(at))) sources.set(name, at);
  }
  const session = items.findIndex((item, at) => startsSession(item, flows[at] as Flow));
  const fixed: Group[] = stretches.map(({ from, to }) => [from, to]);
  if (session >= 0) fixed.push([session, items.length - 1]);
  for (const [at, { name, request }] of items.entries()) {
    const gives = [...(flows[at] as Flow).writes];
    const isOwn = gives.every(
      (each) =>
        variables.names.get(each)?.isSplit === false &&
        flows.every((flow, other) => other === at || !flow.writes.has(each)),
    );
    const isFirst = links.every(([, to]) => to !== at);
    if (!LOGIN.test(`${name} ${request.url}`) || !isOwn || !isFirst || !isPlain(at) || inStretch(at)) continue;
    const users = new Set(links.filter(([from]) => from === at).map(([, to]) => to));
    const groups = merged(items.length, [...fixed, ...links.filter(([from]) => from !== at)]);
    const using = groups.filter(([from, to]) => [...users].some((user) => from <= user && user <= to));
    if (using.length >= 2 && groups.some(([from, to]) => from === at && to === at))
      return { groups, login: { at, gives, users } };
  }
  return { groups: merged(items.length, [...fixed, ...links]) };
}
