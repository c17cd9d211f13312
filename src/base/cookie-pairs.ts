/** Splits a Cookie header, or the start of a Set-Cookie header. */
export function cookiePairs(header: string): [name: string, value: string][] {
  return header
    .split(";")
    .filter((pair) => pair.trim() !== "")
    .map((pair) => {
      const equals = pair.indexOf("=");
      return [pair.slice(0, Math.max(equals, 0)).trim(), pair.slice(equals + 1).trim()];
    });
}
