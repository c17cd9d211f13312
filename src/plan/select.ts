import { counted } from "../base/counted.ts";
import { InvalidInput, messageOf, ScenarioMistake } from "../base/errors.ts";
import { displayPath } from "../base/paths.ts";
import { didYouMean } from "../base/suggest.ts";
import type { Diagnostics } from "../source/diagnostics.ts";
import { aimed, positionOf } from "../source/places.ts";
import { type FailedCases, heirsOf, type Succession } from "./failed-cases.ts";
import type { ProjectFiles } from "./files.ts";
import type { Project } from "./project.ts";
import { parseTagExpression, type TagExpression } from "./tags.ts";
import type { Case } from "./types.ts";

/** One way in which a run is narrowed. */
export interface Filter {
  keeps(each: Case): boolean;
  /** Why nothing is left, when this filter took the last case. */
  whyEmpty: string;
}

/** The filters that flags ask for, each built from all the cases. Throws `InvalidInput`. */
export function flagFilters({ flags }: Project, cases: readonly Case[], notices: string[]): Filter[] {
  const { tags, grep } = flags.values;
  const filters: Filter[] = [];
  if (tags !== undefined) {
    const expression = readTags(tags, flags);
    const known = new Set(cases.flatMap(({ info }) => info.tags));
    const unknown = expression.tags
      .filter((tag) => !known.has(tag))
      .map((tag) => [`no case has the tag "${tag}"`, didYouMean(tag, known)].filter(Boolean).join("; "));
    notices.push(...unknown);
    filters.push({
      keeps: ({ info }) => expression.matches(info.tags),
      whyEmpty: unknown[0] ?? `no case matches --tags "${tags}"`,
    });
  }
  if (grep !== undefined) {
    const pattern = readPattern(grep, flags);
    // A title pasted from a report should select its case, brackets and all.
    filters.push({
      keeps: ({ info }) => pattern?.test(info.title) || info.title.includes(grep),
      whyEmpty: `no title matches --grep "${grep}"`,
    });
  }
  return filters;

  function readPattern(text: string, { invalid }: Project["flags"]): RegExp | undefined {
    try {
      return new RegExp(text);
    } catch (error) {
      if (cases.some(({ info }) => info.title.includes(text))) return undefined;
      throw invalid("grep", messageOf(error).replace(/^I/, "i"));
    }
  }
}

/** The cases that failed when they last ran, and those that an edited one may have become. Throws `InvalidInput`. */
export function lastFailedFilter(failed: FailedCases, successions: readonly Succession[], notices: string[]): Filter {
  failed.checkVersion();
  const heirs = heirsOf(successions);
  const lost = successions.filter((each) => each.heirs.length > 0).length;
  if (lost > 0) {
    const subject = `${counted(lost, "failed case")} ${lost === 1 ? "has" : "have"} been edited, moved or removed`;
    notices.push(
      `${subject}, so --last-failed takes ${counted(heirs.size, "case")} in ${lost === 1 ? "its" : "their"} place`,
    );
  }
  return {
    keeps: ({ info }) => failed.has(info) || heirs.has(info),
    whyEmpty: "none of these cases failed when it last ran",
  };
}

function readTags(source: string, flags: Project["flags"]): TagExpression {
  try {
    return parseTagExpression(source);
  } catch (error) {
    throw ScenarioMistake.is(error) ? flags.invalid("tags", error.message, error.problems[0]?.hint) : error;
  }
}

/** Applies `path:line`: the line of an inline row picks that row, and any other line its whole scenario. */
export function selectByLine(
  cases: readonly Case[],
  { chosen }: ProjectFiles,
  documentEnds: (file: string) => number[],
): Case[] {
  const picked = new Set<Case>();
  for (const [file, lines] of chosen) {
    if (!lines) continue;
    const inFile = cases.filter(({ scenario }) => scenario.document.file === file);
    for (const line of lines) {
      const end = documentEnds(file).find((last) => last >= line);
      const whole = inFile.filter(({ scenario }) => scenario.document.endLine === end);
      if (whole.length === 0) {
        const starts = [...new Set(inFile.map(({ info }) => info.line))];
        throw InvalidInput.of(`there is no scenario at ${displayPath(file)}:${line}`, {
          hint: starts.length > 0 ? `its scenarios start at line ${starts.join(", ")}` : undefined,
        });
      }
      const rows = whole.filter(
        ({ row, info }) => line !== info.line && row.place && positionOf(row.place).line === line,
      );
      for (const each of rows.length > 0 ? rows : whole) picked.add(each);
    }
  }
  return cases.filter((each) => picked.has(each) || !chosen.get(each.scenario.document.file));
}

/** The marked cases, or all of them when none is marked. */
export function selectOnly(cases: Case[], isForbidden: boolean, diagnostics: Diagnostics, notices: string[]): Case[] {
  // A marked row narrows its scenario, also when that is marked too.
  const narrowed = new Set(cases.filter(({ row }) => row.only).map(({ scenario }) => scenario));
  const marked = cases.filter(({ row, scenario }) => row.only || (scenario.only && !narrowed.has(scenario)));
  const places = [...new Set(marked.flatMap(({ row, scenario }) => [row.only ?? [], scenario.only ?? []].flat()))];
  if (places[0] === undefined) return cases;
  if (isForbidden)
    for (const place of places)
      diagnostics.error(aimed(place, "key"), '"only" is forbidden by --forbid-only', "remove it");
  const { file, line } = positionOf(places[0]);
  const more = places.length > 1 ? ` and ${places.length - 1} more` : "";
  notices.push(`"only" at ${file}:${line}${more} left out ${cases.length - marked.length} of ${cases.length} cases`);
  return marked;
}
