import type { RunRecord } from "./merge.ts";

const SAME_INPUT = "run every shard on the same commit, with the same paths and filters";

export interface Gap {
  message: string;
  hint?: string;
}

function groupedBy<Key>(records: readonly RunRecord[], keyOf: (record: RunRecord) => Key): Map<Key, RunRecord[]> {
  const groups = new Map<Key, RunRecord[]>();
  for (const record of records) groups.set(keyOf(record), [...(groups.get(keyOf(record)) ?? []), record]);
  return groups;
}

const named = ({ source, info }: RunRecord): string => `${source} (shard ${info.shard})`;
const partOf = ({ info }: RunRecord): number => Number(info.shard?.split("/")[0]);

function missingShards(records: readonly RunRecord[], count: number): string[] {
  const present = new Set(records.map(partOf));
  const parts = Array.from({ length: Math.min(count, 10_000) }, (_each, index) => index + 1);
  return parts.filter((part) => !present.has(part)).map((part) => `${part}/${count}`);
}

function unlike(one: RunRecord, other: RunRecord, proof = ""): Gap {
  const message = `${named(one)} and ${named(other)} were run on different files or selections${proof}`;
  return { message: `${message}, so some cases may never have run`, hint: SAME_INPUT };
}

/** Results from before `selection` was stored can still give themselves away: cases are dealt out once, in turn. */
function misdealt(records: readonly RunRecord[]): Gap[] {
  const inOrder = records.toSorted((a, b) => partOf(a) - partOf(b));
  const owners = new Map<string, RunRecord>();
  for (const record of inOrder) {
    for (const id of record.caseIds ?? []) {
      const owner = owners.get(id);
      if (owner && owner !== record) return [unlike(owner, record, ` (both hold "${id}")`)];
      owners.set(id, record);
    }
  }
  const [first] = inOrder;
  const odd = inOrder.find(
    ({ info }, index) =>
      info.total > (inOrder[index - 1]?.info.total ?? info.total) || info.total < (first?.info.total ?? 0) - 1,
  );
  return first && odd ? [unlike(first, odd)] : [];
}

/** The records are all of shards out of `count`. They may be several whole sets, such as one for each profile. */
function gapsInSet(records: readonly RunRecord[], count: number): Gap[] {
  const missing = missingShards(records, count);
  if (missing.length > 0) return [{ message: `there are no results for shard ${missing.join(", ")}` }];
  const known = records.filter(({ info }) => info.selection !== undefined);
  const sets = [...groupedBy(known, ({ info }) => info.selection).values()];
  const [partial] = sets.find((set) => missingShards(set, count).length > 0) ?? [];
  const other = partial && known.find(({ info }) => info.selection !== partial.info.selection);
  if (partial && other) return [unlike(partial, other)];
  return known.length < records.length && records.length === count ? misdealt(records) : [];
}

/** Why these results do not add up to whole runs. */
export function gapsInShards(records: readonly RunRecord[]): Gap[] {
  // A run that was refused has no shard, and fails the report by itself.
  const shards = records.filter(({ info }) => info.shard !== undefined);
  const short = shards.filter(({ info, summary, caseIds }) => summary && caseIds && caseIds.length < info.total);
  return [
    ...[...groupedBy(shards, ({ info }) => Number(info.shard?.split("/")[1]))].flatMap(([count, set]) =>
      gapsInSet(set, count),
    ),
    ...short.map((record) => ({
      message: `${named(record)} holds ${record.caseIds?.length} of its ${record.info.total} cases`,
      hint: SAME_INPUT,
    })),
  ];
}
