// Ways to make text shorter. Only for text that is already redacted, since half a secret is not recognised.

/** A copy, since a slice would keep all of a large response alive. A halved character becomes U+FFFD. */
const detached = (text: string): string => Buffer.from(text).toString();

/** Keeps both ends, since a message's last words are often what was found. */
export function shortened(text: string, most: number): string {
  if (text.length <= most) return text;
  const head = text.slice(0, Math.floor(most * 0.75)).replace(/[\ud800-\udbff]$/, "");
  const tail = text.slice(-Math.floor(most * 0.25)).replace(/^[\udc00-\udfff]/, "");
  return detached(`${head} … (${text.length - head.length - tail.length} more characters) … ${tail}`);
}

/** Each line of a message is about one thing, so none is joined to another. */
export function shortenedLines(text: string, most: number): string {
  if (text.length <= most) return text;
  const lines = text.split("\n");
  if (lines.length > 20) return shortened(text, most);
  return lines.map((line) => shortened(line, Math.max(200, Math.floor(most / lines.length)))).join("\n");
}

export function firstDifference(one: string, other: string): number {
  let same = 0;
  while (same < one.length && one[same] === other[same]) same++;
  return same;
}

/** The same stretch of two texts, which holds the first place where they differ. */
export function aroundDifference(one: string, other: string, most: number): [string, string] {
  if (Math.max(one.length, other.length) <= most) return [one, other];
  const same = firstDifference(one, other);
  const start = same < most / 2 ? 0 : same - Math.min(500, Math.floor(most / 3));
  const cut = (text: string): string => {
    const part = text.slice(start, start + most).replace(/^[\udc00-\udfff]|[\ud800-\udbff]$/g, "");
    return detached(`${start > 0 ? "…" : ""}${part}${text.length > start + most ? "…" : ""}`);
  };
  return [cut(one), cut(other)];
}
