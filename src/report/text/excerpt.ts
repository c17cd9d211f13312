import { parseJson } from "../../base/json.ts";
import type { DataPath } from "../../base/types.ts";
import { formatPath, valueAt } from "../../base/values.ts";
import type { Detail, FailureProblem } from "../../plugin/results.ts";
import { shortened } from "./cut.ts";
import { outline } from "./outline.ts";

const MOST_LINES = 10;
const MOST_CHARACTERS = 600;
const LONGEST_LINE = 200;
const ROOM = 200;
const MOST_PLACES = 3;
const BODY_PATH = /\bbody((?:\.[\p{L}\p{N}_$]+|\[\d+\]|\["(?:[^"\\]|\\.)*"\])+)/gu;
const PATH_KEY = /\.([\p{L}\p{N}_$]+)|\[(\d+)\]|\["((?:[^"\\]|\\.)*)"\]/gu;
const TELLING_HEADER = /^(content-type|location|www-authenticate|retry-after|allow|(x-)?(request|correlation)-id)$/i;

/** A command to paste, which is of no use unless it is whole. */
export const isCommand = ({ title }: Detail): boolean => title === "curl";

const isShort = (text: string, lines = MOST_LINES): boolean =>
  text.length <= MOST_CHARACTERS && text.split("\n").length <= lines;

function pathsIn(messages: string): DataPath[] {
  return [...messages.matchAll(BODY_PATH)].map(([, keys = ""]) =>
    [...keys.matchAll(PATH_KEY)].map(([, name, index, quoted]) => name ?? quoted ?? Number(index)),
  );
}

/** The innermost list or mapping on the way along a path, and the key that leads on from it. */
function holderOf(data: unknown, path: DataPath): { path: DataPath; key: string | number | undefined } {
  const isHolder = (value: unknown): boolean => typeof value === "object" && value !== null;
  let length = path.length;
  while (length > 0 && !isHolder(valueAt(data, path.slice(0, length)))) length--;
  return { path: path.slice(0, length), key: path[length] };
}

function dataExcerpt(data: unknown, messages: string): string {
  const holders = pathsIn(messages).map((path) => holderOf(data, path));
  const parts = holders
    .filter(({ path }) => path.length > 0)
    .map(({ path, key }) => [formatPath(["body", ...path]), path, key] as const)
    .filter(([name], index, all) => all.findIndex(([other]) => other === name) === index)
    .slice(0, MOST_PLACES)
    .map(([name, path, key]) => `${name} is ${outline(valueAt(data, path), ROOM, key)}`);
  const top = holders.find(({ path }) => path.length === 0);
  return [...(top || parts.length === 0 ? [outline(data, ROOM, top?.key)] : []), ...parts].join("\n");
}

/** An error page says little, under much markup. */
function pageText(html: string): string {
  return html
    .slice(0, 200_000)
    .replace(/<(script|style|svg)\b.*?(<\/\1>|$)/gis, " ")
    .replace(/<[^<>]*>/g, " ")
    .replace(/\s+/g, " ")
    .trim();
}

/** A program says what went wrong at the end of its output, and a stack trace at its start. */
function textExcerpt(text: string): string {
  const lines = text.split(/\r?\n/);
  if (lines.length === 1) return shortened(text, MOST_CHARACTERS / 2);
  const left = lines.length - MOST_LINES + 1;
  const kept = left > 1 ? [...lines.slice(0, 3), `… ${left} more lines`, ...lines.slice(3 + left)] : lines;
  return kept.map((line) => shortened(line, LONGEST_LINE)).join("\n");
}

function bodyExcerpt(text: string, messages: string): string {
  if (isShort(text)) return text;
  if (/^\s*(<!doctype html|<html)/i.test(text)) return `(the page's text) ${shortened(pageText(text), ROOM * 2)}`;
  try {
    return /^\s*[{[]/.test(text) ? dataExcerpt(parseJson(text), messages) : textExcerpt(text);
  } catch {
    return textExcerpt(text);
  }
}

/** A request or a response: its first line, the headers that may explain the failure, and its body. */
function messageExcerpt(text: string, messages: string): string {
  const end = text.includes("\n\n") ? text.indexOf("\n\n") : text.length;
  const [head, body] = [text.slice(0, end), text.slice(end + 2)];
  const [first = "", ...headers] = head.split("\n");
  const said = messages.toLowerCase();
  const matters = (line: string): boolean => {
    const name = line.slice(0, line.indexOf(":")).toLowerCase();
    return TELLING_HEADER.test(name) || (said.includes("header") && said.includes(name));
  };
  const kept = isShort(head, 8) ? headers : headers.filter(matters).slice(0, 6);
  const rest = kept.length < headers.length ? [`… ${headers.length - kept.length} more headers`] : [];
  const lines = [first, ...kept, ...rest].map((line) => shortened(line, LONGEST_LINE * 2));
  return [...lines, ...(body ? ["", bodyExcerpt(body, "")] : [])].join("\n");
}

/** The part of some evidence that bears on the problems. Gives nothing when all of it is short enough to read. */
export function excerptOf(detail: Detail, problems: readonly FailureProblem[]): string | undefined {
  if (isCommand(detail)) return undefined;
  const text = detail.text.trimEnd();
  const messages = problems
    .slice(0, 20)
    .map(({ message }) => message.slice(0, 500))
    .join("\n");
  const isMessage = detail.title === "request" || detail.title === "response";
  const excerpt = isMessage && !/^[{[]/.test(text) ? messageExcerpt(text, messages) : bodyExcerpt(text, messages);
  return excerpt === text ? undefined : excerpt;
}
