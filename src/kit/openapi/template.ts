import { decoded } from "./exchange.ts";

const PARAMETER = /\{([^{}]*)\}/g;

export const namesIn = (template: string): string[] =>
  [...template.matchAll(PARAMETER)].map(([, name]) => name as string);

/** The same for templates that differ only in the names of their parameters. */
export const shapeOf = (template: string): string => template.replace(PARAMETER, "{}");

export function withNames(shape: string, names: readonly string[]): string {
  let index = 0;
  return shape.replace(PARAMETER, () => `{${names[index++]}}`);
}

/** Gives the values of the template's parameters in a path, or nothing if the path does not fit. */
export function matcherOf(template: string): (path: string) => string[] | undefined {
  const literal = (text: string): string => decoded(text).replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  const segments = template
    .split("/")
    .map((segment) => new RegExp(`^${shapeOf(segment).split("{}").map(literal).join("(.+?)")}$`, "s"));
  return (path) => {
    const parts = path.split("/");
    if (parts.length !== segments.length) return undefined;
    const found = segments.map((segment, index) => segment.exec(decoded(parts[index] as string)));
    return found.every(Boolean) ? found.flatMap((match) => match?.slice(1) ?? []) : undefined;
  };
}

/** Orders templates so that `/users/me` is tried before `/users/{id}`. */
export function literalFirst(a: string, b: string): number {
  const rank = (template: string): string =>
    template
      .split("/")
      .map((segment) => (/^\{[^{}]*\}$/.test(segment) ? 2 : Number(segment.includes("{"))))
      .join("");
  return compareText(rank(a), rank(b)) || compareText(a, b);
}

/** The same in every locale. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}
