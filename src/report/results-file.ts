import { displayPath } from "../base/paths.ts";
import type { Mapping } from "../base/types.ts";
import { isMapping } from "../base/values.ts";
import type { CaseResult, RunSummary } from "../plugin/results.ts";
import { invalidAt } from "../source/position.ts";
import { readText } from "../source/text.ts";
import { closeRecord, type RunRecord } from "./merge.ts";
import { RESULTS_VERSION, type ResultLine } from "./reporters/json.ts";

const LARGEST_FILE = 500 * 2 ** 20;
const NEEDED: Record<string, string[]> = {
  start: ["version", "seed", "startedAt", "total", "notices", "warnings"],
  case: ["id", "title", "file", "line", "tags", "params", "status", "durationMs", "attempts"],
  end: ["status", "durationMs", "counts", "counters", "sections", "failures"],
};

function parseLine(text: string): Mapping | undefined {
  try {
    const line: unknown = JSON.parse(text);
    return isMapping(line) ? line : undefined;
  } catch {
    return undefined;
  }
}

/** What the json reporter wrote: one run, or several whose files were joined. Throws `InvalidInput`. */
export function readResults(file: string): { records: RunRecord[]; cases: CaseResult[] } {
  const source = readText(file, { maxBytes: LARGEST_FILE });
  const records: RunRecord[] = [];
  const cases: CaseResult[] = [];
  for (const { 0: text, index } of source.text.matchAll(/\S[^\n]*/g)) {
    const parsed = parseLine(text);
    const current = records.at(-1);
    // A process that was killed leaves half a line, and the missing end is reported with the results.
    if (!parsed && current && !current.summary && source.text.slice(index + text.length).trim() === "") break;
    if (parsed?.type === "start" && Number(parsed.version) > RESULTS_VERSION) {
      throw invalidAt(
        source,
        index,
        `these results have format version ${parsed.version}, from a newer Runsheet`,
        "upgrade to read them",
      );
    }
    const isWhole =
      parsed &&
      Object.hasOwn(NEEDED, String(parsed.type)) &&
      NEEDED[String(parsed.type)]?.every((key) => key in parsed);
    if (!isWhole || (!current && parsed.type !== "start"))
      throw invalidAt(
        source,
        index,
        "this is not a line of Runsheet's results",
        "they are written by --reporter json=file",
      );
    const { type, ...rest } = parsed as unknown as ResultLine;
    if (type === "start") records.push({ source: displayPath(file), info: rest as RunRecord["info"], caseIds: [] });
    else if (type === "case") {
      cases.push(rest as CaseResult);
      current?.caseIds?.push((rest as CaseResult).id);
    } else if (current) closeRecord(current, rest as RunSummary);
  }
  if (records.length === 0)
    throw invalidAt(source, 0, "this file is empty", "results are written by --reporter json=file");
  return { records, cases };
}
