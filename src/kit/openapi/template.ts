const PARAMETER = /\{([^{}]*)\}/g;

/** Text that is not well encoded stands for itself. */
export function decoded(text: string): string {
  try {
    return text.includes("%") ? decodeURIComponent(text) : text;
  } catch {
    return text;
  }
}

/** The parameters of a path template. */
export const namesIn = (template: string): string[] =>
  [...template.matchAll(PARAMETER)].map(([, name]) => name as string);

/** The same for templates that differ only in the names of their parameters. */
export const shapeOf = (template: string): string => template.replace(PARAMETER, "{}");

function segmentMatcher(segment: string): (part: string) => string[] | undefined {
  const literals = shapeOf(segment).split("{}").map(decoded);
  if (literals.length === 1) return (part) => (decoded(part) === literals[0] ? [] : undefined);
  if (literals.length === 2 && literals.join("") === "") return (part) => (part === "" ? undefined : [part]);
  const pattern = new RegExp(`^${literals.map(asPattern).join("(.+?)")}$`, "s");
  return (part) =>
    pattern
      .exec(decoded(part))
      ?.slice(1)
      .map((value) => value.replaceAll("%", "%25"));
}

export const asPattern = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");

/** Gives the values of the template's parameters in a path, still encoded, or nothing if the path does not fit. */
export function matcherOf(template: string): (path: string | readonly string[]) => string[] | undefined {
  const segments = template.split("/").map(segmentMatcher);
  return (path) => {
    const parts = typeof path === "string" ? path.split("/") : path;
    if (parts.length !== segments.length) return undefined;
    const values: string[] = [];
    for (const [index, fits] of segments.entries()) {
      const found = fits(parts[index] as string);
      if (!found) return undefined;
      values.push(...found);
    }
    return values;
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
