import { REDACTED } from "runsheet/kit";
import { compareText, decoded, literalFirst, matcherOf, namesIn, shapeOf } from "runsheet/kit/openapi";
import { loadLibrary } from "#helpers";
import type { RecordedExchange } from "../recorded.ts";

const IDENTIFIERS = [
  /^-?\d+$/,
  /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i,
  /^(?=.*\d)[\da-f]{12,}$/i,
  /^\d{4}-\d\d-\d\d(T.*)?$/,
  /^[^@\s]+@[^@\s]+\.\w+$/,
  // Opaque ones, such as cus_9s6XKzkNRiz8i3 or a token: a long run in which letters and digits take turns.
  /(?=[A-Za-z\d]{14})[A-Za-z\d]*(\d[A-Za-z]+\d|\d[a-z]*[A-Z]+[a-z]|[A-Za-z]\d{5})/,
  /^eyJ[\w-]+\.[\w-]+\./,
];

export function isIdentifier(text: string): boolean {
  return text.includes(REDACTED) || IDENTIFIERS.some((pattern) => pattern.test(text.slice(0, 200)));
}

/** The recorded template, with a parameter in place of each segment that looks like an identifier. */
function templateOf({ path, pathTemplate }: RecordedExchange): string {
  // A value marked `safe` may have brought slashes of its own.
  const recorded = pathTemplate !== undefined && matcherOf(pathTemplate)(path) ? pathTemplate : path;
  const inferred = (segment: string): string => {
    const [, stem = "", extension = ""] = /^(.*?)(\.(?:json|xml|csv|pdf|txt|html))?$/s.exec(segment) ?? [];
    return !segment.includes("{") && isIdentifier(decoded(stem)) ? `{}${extension}` : segment;
  };
  return recorded.split("/").map(inferred).join("/");
}

function inferredName(shape: string, index: number): string {
  const pieces = shape.split("{}");
  const owner = /([A-Za-z][\w-]*)\/$/.exec(pieces[index] as string)?.[1];
  const isLast = !pieces
    .slice(index + 1)
    .join("")
    .replace(/\/$/, "")
    .includes("/");
  if (isLast || !owner) return "id";
  const { singular } = loadLibrary<{ singular(word: string): string }>("pluralize");
  // Only the last word of `order-statuses` is a plural, and the library would make `data` a `datum`.
  return `${owner.replaceAll("-", "_").replace(/[A-Z]?[a-z]+(s|people|children)$|^(people|children)$/, (word) => singular(word))}_id`;
}

/** Each parameter takes the name that was recorded for it most often. */
function named(shape: string, templates: readonly string[]): string {
  const names: string[] = [];
  for (const index of namesIn(shape).keys()) {
    const votes = new Map<string, number>();
    for (const name of templates.map((template) => namesIn(template)[index]))
      if (name) votes.set(name, (votes.get(name) ?? 0) + 1);
    const name =
      [...votes].sort((a, b) => b[1] - a[1] || compareText(a[0], b[0]))[0]?.[0] ?? inferredName(shape, index);
    names.push(names.includes(name) ? `${name}_${index + 1}` : name);
  }
  return shape
    .split("{}")
    .map((piece, index) => (index === 0 ? piece : `{${names[index - 1]}}${piece}`))
    .join("");
}

export function groupBy<Item>(items: readonly Item[], keyOf: (item: Item) => string): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key) ?? [];
    group.push(item);
    groups.set(key, group);
  }
  return new Map([...groups].sort(([a], [b]) => compareText(a, b)));
}

const isNoRoute = ({ status }: RecordedExchange): boolean => status === 404 || status === 405;

/** The exchanges of each path template, in an order that does not depend on theirs. */
export function groupByPath(exchanges: readonly RecordedExchange[]): Map<string, RecordedExchange[]> {
  const shapes = groupBy(exchanges, (exchange) => shapeOf(templateOf(exchange)));
  const real = [...shapes]
    .filter(([shape, group]) => !group.every(isNoRoute) || shape.includes("{"))
    .map(([shape]) => shape);
  const homes = real.sort(literalFirst).map((shape) => ({ shape, fits: matcherOf(shape) }));
  const paths = new Map(homes.map(({ shape }) => [shape, named(shape, shapes.get(shape)?.map(templateOf) ?? [])]));
  // `/users/nobody`, which only ever gave 404, is a use of `/users/{id}`. One that fits no template is no path at all.
  const pathOf = (exchange: RecordedExchange): string =>
    paths.get(shapeOf(templateOf(exchange))) ??
    paths.get(homes.find(({ fits }) => fits(exchange.path))?.shape ?? "") ??
    "";
  const groups = groupBy(
    exchanges.filter(({ status }) => status !== 405),
    pathOf,
  );
  groups.delete("");
  return groups;
}
