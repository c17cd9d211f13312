import { ScenarioMistake } from "../../base/errors.ts";
import { parseJson, showValue } from "../../base/json.ts";
import { loadLibrary } from "../../base/lazy.ts";
import { asList, exactInteger, isMapping } from "../../base/values.ts";
import { isTruthy } from "../compare.ts";
import { fieldOf } from "../operators.ts";
import { documentText, type Filters, LIST, MAPPING, TEXT, TEXT_OR_BYTES, textArgument } from "./types.ts";

const LINK = /<([^>]*)>((?:[^,"<]|"(?:[^"\\]|\\.)*")*)/g;
const LINK_PARAMETER = /;\s*([^\s=;]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s;]*))/g;

function fromYaml(value: string | Uint8Array): unknown {
  const { parseAllDocuments } = loadLibrary<typeof import("yaml")>("yaml");
  const options = {
    intAsBigInt: true,
    merge: true,
    schema: "core",
    resolveKnownTags: false,
    logLevel: "error",
  } as const;
  const [document, second] = parseAllDocuments(documentText(value), options);
  if (second) throw new ScenarioMistake("from_yaml reads one document, and this text holds several");
  const [error] = document?.errors ?? [];
  if (error) throw new ScenarioMistake(`from_yaml: ${error.message.replace(/:\n.*/s, "")}`);
  return document?.toJS({ reviver: (_key, each) => (typeof each === "bigint" ? exactInteger(each) : each) }) ?? null;
}

function fromCsv(value: string | Uint8Array, delimiter: unknown = ",", header: unknown = true): unknown[] {
  const { parse } = loadLibrary<typeof import("csv-parse/sync")>("csv-parse/sync");
  const rows: string[][] = parse(documentText(value), {
    delimiter: textArgument(delimiter, "from_csv", "a delimiter as text"),
    record_delimiter: ["\r\n", "\n", "\r"],
    skip_empty_lines: true,
  });
  if (!isTruthy(header)) return rows;
  const [names = [], ...records] = rows;
  const twice = names.find((name, index) => names.indexOf(name) !== index);
  if (twice !== undefined) {
    throw new ScenarioMistake(`from_csv finds two columns named ${showValue(twice)}`, {
      hint: "with header=false, each row is a list",
    });
  }
  return records.map((cells) => Object.fromEntries(names.map((name, index) => [name, cells[index]])));
}

/** RFC 8288. Of several links with one relation, the first counts. */
function links(value: unknown): unknown {
  const header = isMapping(value) ? fieldOf(value, "link") : value;
  const found = new Map<string, string>();
  for (const line of asList(header)) {
    const text = textArgument(line, "links", "the text of a Link header");
    if (text.trim() !== "" && !text.trim().startsWith("<"))
      throw new ScenarioMistake(`${showValue(text)} is not a Link header`, { hint: 'one reads <url>; rel="next"' });
    for (const [, url = "", parameters = ""] of text.matchAll(LINK)) {
      const rel = [...parameters.matchAll(LINK_PARAMETER)].find(([, name]) => name?.toLowerCase() === "rel");
      for (const name of (rel?.[2] ?? rel?.[3] ?? "").match(/\S+/g) ?? []) {
        const key = name.includes(":") ? name : name.toLowerCase();
        if (!found.has(key)) found.set(key, url.trim());
      }
    }
  }
  return Object.fromEntries(found);
}

export const FORMAT_FILTERS: Filters = {
  from_json: {
    description: "The value that JSON text holds.",
    example: [`'{"a": 1}' | from_json`, { a: 1 }],
    takes: TEXT_OR_BYTES,
    parameters: [],
    apply: (value) => parseJson(documentText(value)),
  },
  from_yaml: {
    description: "The value that one YAML 1.2 document holds. Dates stay text.",
    example: ["'a: [1, no]' | from_yaml", { a: [1, "no"] }],
    takes: TEXT_OR_BYTES,
    parameters: [],
    apply: fromYaml,
  },
  from_csv: {
    description: "A mapping for each row after the header, or with `header=false` a list for each row. Cells are text.",
    example: ["'id,name\\n7,Ada' | from_csv", [{ id: "7", name: "Ada" }]],
    takes: TEXT_OR_BYTES,
    parameters: ["delimiter", "header"],
    apply: fromCsv,
  },
  links: {
    description:
      "The URLs of a `Link` header, by relation. Given all the headers, it gives `{}` where there is no `Link`.",
    example: [`'</items?page=2>; rel="next"' | links`, { next: "/items?page=2" }],
    takes: [...TEXT, ...LIST, ...MAPPING],
    parameters: [],
    apply: links,
  },
};
