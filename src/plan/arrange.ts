import { InvalidInput } from "../base/errors.ts";
import { showValue } from "../base/json.ts";
import { fingerprint, seededRandom } from "../base/random.ts";
import type { Project } from "./project.ts";
import type { Case } from "./types.ts";

/** Deals the cases out like cards, in an order that no flag, seed or order of paths changes. */
export function takeShard(cases: Case[], { flags }: Project): Case[] {
  if (flags.values.shard === undefined) return cases;
  const [part = 0, parts = 0] = /^(\d+)\/(\d+)$/.exec(flags.values.shard)?.slice(1).map(Number) ?? [];
  if (part < 1 || part > parts)
    throw flags.invalid(
      "shard",
      `must be i/n with i from 1 to n, is "${flags.values.shard}"`,
      "the first of four is 1/4",
    );
  const dealt = cases.toSorted((a, b) => (a.info.id < b.info.id ? -1 : 1));
  const mine = new Set(dealt.filter((_each, index) => index % parts === part - 1));
  return cases.filter((each) => mine.has(each));
}

/** Changes with any case's id, and with anything but the layout and comments of its scenario. */
export function selectionOf(cases: readonly Case[]): string {
  const scenarios = [...new Set(cases.map(({ scenario }) => scenario))];
  const written = scenarios.map(({ document }) => fingerprint(showValue(document.data)));
  return fingerprint([...cases.map(({ info }) => info.id), ...written].sort().join("\n"));
}

export function putInOrder(cases: Case[], { flags, seed }: Project): Case[] {
  if (flags.values.order === "stable") return cases;
  if (flags.values.order === "reversed") return cases.toReversed();
  // Each case draws its own rank, so two cases keep their order whatever else is selected.
  const ranked = cases.map((each) => ({ each, rank: seededRandom(seed, "order", each.info.id)() }));
  return ranked.sort((a, b) => a.rank - b.rank).map(({ each }) => each);
}

/** Lets plugins reorder the cases or drop some. */
export async function announceStartup(cases: Case[], wholeSuite: boolean, { bus, seed }: Project): Promise<Case[]> {
  if (!bus.has("startup")) return cases;
  const byId = new Map(cases.map((each) => [each.info.id, each]));
  const event = { cases: cases.map(({ info }) => info), seed, wholeSuite };
  await bus.emitOrRefuse("startup", event);
  const kept = Array.isArray(event.cases) ? event.cases.map((info) => byId.get(info?.id)) : [undefined];
  if (kept.includes(undefined) || new Set(kept).size < kept.length) {
    throw InvalidInput.of("a plugin's startup listener may reorder or drop cases, but not add or repeat any");
  }
  if (kept.length === 0 && cases.length > 0)
    throw InvalidInput.of("nothing to run: a plugin's startup listener dropped every case");
  return kept as Case[];
}
