import { nearest } from "../base/suggest.ts";
import type { Mapping, Place, SourceDocument } from "../base/types.ts";
import { isMapping, kindName } from "../base/values.ts";
import type { Diagnostics } from "../source/diagnostics.ts";
import { aimed, below } from "../source/places.ts";
import { readDocuments } from "../source/read.ts";
import type { ProjectFiles } from "./files.ts";
import { foreignDocument } from "./habits/documents.ts";

const KINDS = ["scenario", "context", "model"] as const;

export interface Entry {
  place: Place;
  data: Mapping;
  /** Visible to every file, not only its own. */
  shared: boolean;
}

export interface Documents extends Record<(typeof KINDS)[number], Entry[]> {
  /** A file that could not be read may define any name, so names are not called unknown while one is broken. */
  sharedAreWhole: boolean;
}

/** Reads the files, and sorts their documents by kind. */
export function loadDocuments({ chosen, shared }: ProjectFiles, diagnostics: Diagnostics): Documents {
  const documents: Documents = { scenario: [], context: [], model: [], sharedAreWhole: true };
  for (const file of new Set([...chosen.keys(), ...shared])) {
    const before = diagnostics.errorCount;
    const found = read(file, diagnostics).flatMap((document) => {
      const place: Place = { document, path: [] };
      const kind = kindOf(place, diagnostics);
      return kind ? { kind, place, data: document.data as Mapping } : [];
    });
    const isWhole = diagnostics.errorCount === before;
    if (shared.has(file) && !isWhole) documents.sharedAreWhole = false;
    const hasScenario = found.some(({ kind }) => kind === "scenario");
    if (hasScenario && !chosen.has(file)) continue;
    for (const { kind, place, data } of found) {
      documents[kind].push({ place, data, shared: shared.has(file) && !hasScenario });
      if (hasScenario || shared.has(file) || !isWhole) continue;
      diagnostics.warn(below(place, kind), {
        rule: "unseen-document",
        message: `no scenario can see this ${kind}`,
        hint: `move the file under ${kind}s/`,
      });
    }
  }
  return documents;
}

function read(file: string, diagnostics: Diagnostics): SourceDocument[] {
  try {
    return readDocuments(file);
  } catch (error) {
    return foreignDocumentsIn(file) ?? diagnostics.absorb(error) ?? [];
  }
}

/** Another tool's file may hold that tool's own YAML tags, which are then not what is wrong with it. */
function foreignDocumentsIn(file: string): SourceDocument[] | undefined {
  try {
    const documents = readDocuments(file, { foreign: true }).filter(({ data }) => foreignDocument(data));
    return documents.length > 0 ? documents : undefined;
  } catch {
    return undefined;
  }
}

function kindOf(place: Place, diagnostics: Diagnostics): (typeof KINDS)[number] | undefined {
  const { data } = place.document;
  const wanted = `one of the keys ${KINDS.join(", ")}`;
  const dataHint = "a data file belongs in a folder whose name starts with _";
  if (!isMapping(data)) {
    diagnostics.error(place, `a document must be a mapping with ${wanted}, and this is ${kindName(data)}`, dataHint);
    return undefined;
  }
  const [kind, second] = KINDS.filter((each) => each in data);
  if (second) {
    diagnostics.error(
      aimed(below(place, second), "key"),
      `a document cannot be both a ${kind} and a ${second}`,
      "put --- between them",
    );
    return undefined;
  }
  if (kind) return kind;
  const foreign = foreignDocument(data);
  if (foreign) {
    diagnostics.error(aimed(below(place, foreign.key), "key"), foreign.message, foreign.hint);
    return undefined;
  }
  const typo = Object.keys(data).find((key) => nearest(key, KINDS));
  if (typo)
    diagnostics.error(
      aimed(below(place, typo), "key"),
      `unknown key "${typo}"`,
      `did you mean "${nearest(typo, KINDS)}"?`,
    );
  else
    diagnostics.error(place, `a document needs ${wanted}`, "steps" in data ? 'add "scenario" with a title' : dataHint);
  return undefined;
}
