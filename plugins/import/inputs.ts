// Reads each file, and tells by its content what it is.
import { resolve } from "node:path";
import { InvalidInput, isMapping, type Mapping, readText, type SourceDocument } from "runsheet/kit";
import { decodeText, documentsOf, invalidAt, parseJsonFile, type SourceText, valueAt } from "#helpers";

const LARGEST_MEGABYTES = 100;
const LARGEST = LARGEST_MEGABYTES * 2 ** 20;
const KINDS = "runsheet import reads Postman collections 2.0 and 2.1, OpenAPI, HAR, and curl commands";

export type InputKind = "collection" | "environment" | "globals" | "data" | "har" | "openapi" | "curl";

export interface Input {
  kind: InputKind;
  source: SourceText;
  isPiped: boolean;
  /** Of a JSON file. */
  document?: SourceDocument;
}

async function readStandardInput(): Promise<SourceText> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of process.stdin) {
    size += chunk.length;
    if (size > LARGEST) throw InvalidInput.of(`standard input is larger than the limit of ${LARGEST_MEGABYTES} MB`);
    chunks.push(chunk);
  }
  return { file: resolve("stdin"), text: decodeText(Buffer.concat(chunks)).replace(/\r\n?/g, "\n") };
}

function kindOfJson(data: unknown): InputKind | undefined {
  if (Array.isArray(data)) return data.every(isMapping) ? "data" : undefined;
  if (!isMapping(data)) return undefined;
  if ("openapi" in data || "swagger" in data) return "openapi";
  if (isMapping(data.log)) return "har";
  // Postman's own API wraps what it exports.
  const inner = (data.collection ?? data.environment ?? data) as Mapping;
  if (isMapping(inner) && (Array.isArray(inner.item) || /postman/.test(String(valueAt(inner, ["info", "schema"])))))
    return "collection";
  if (!Array.isArray(inner.values)) return undefined;
  return inner._postman_variable_scope === "globals" ? "globals" : "environment";
}

function kindOfText({ file, text }: SourceText): InputKind | undefined {
  if (/^["']?(openapi|swagger)["']? *:/m.test(text)) return "openapi";
  if (/^[ \t]*([$>%] +)?curl(\.exe)?\s/m.test(text)) return "curl";
  return /\.csv$/i.test(file) ? "data" : undefined;
}

/** `wanted` is the kind that a flag asks for. Throws `InvalidInput`. */
export async function readInput(path: string, wanted?: InputKind): Promise<Input> {
  const isPiped = path === "-";
  const source = isPiped
    ? await readStandardInput()
    : readText(resolve(path), { maxBytes: LARGEST, legacy: /\.csv$/i.test(path) });
  if (source.text.trim() === "") throw invalidAt(source, 0, "this file is empty", KINDS);
  const [document] = /^\s*[[{]/.test(source.text) ? documentsOf(source, parseJsonFile(source)) : [];
  const found = document ? kindOfJson(document.data) : wanted === "data" ? wanted : kindOfText(source);
  const kind = wanted === "globals" && found === "environment" ? wanted : found;
  if (wanted && kind !== wanted && !(wanted === "environment" && kind === "globals"))
    throw invalidAt(source, 0, `this is not a Postman ${wanted} file`, `--${wanted} takes one as Postman exports it`);
  if (kind) return { kind, source, isPiped, document };
  if (Array.isArray(valueAt(document?.data, ["requests"])))
    throw invalidAt(source, 0, "this collection is in Postman's format 1", "export it again as version 2.1");
  throw invalidAt(source, 0, "this file is of no kind that can be imported", KINDS);
}
