import type { ApiMedia } from "./types.ts";

/** In lower case, without parameters. */
export function essenceOf(mediaType: string): string {
  const end = mediaType.indexOf(";");
  return (end < 0 ? mediaType : mediaType.slice(0, end)).trim().toLowerCase();
}

/** `application/json` and its kin, with or without parameters. */
export const isJsonType = (mediaType: string): boolean => /[/+]json$/.test(essenceOf(mediaType));

export const FORM = "application/x-www-form-urlencoded";
export const MULTIPART = "multipart/form-data";

/** Without those that say how the same content is written down. */
function parametersOf(mediaType: string): Map<string, string> {
  const found = [...mediaType.toLowerCase().matchAll(/;\s*([^\s=;]+)\s*=\s*(?:"([^"]*)"|([^\s;]*))/g)];
  const pairs = found.map(([, name, quoted, bare]) => [name, quoted ?? bare] as [string, string]);
  return new Map(pairs.filter(([name]) => name !== "charset" && name !== "boundary"));
}

/** The entries of a `content` mapping that cover a Content-Type best. Several remain when it lacks what tells them apart. */
export function mediaFor(content: readonly ApiMedia[], contentType: string): ApiMedia[] {
  const essence = essenceOf(contentType);
  const exact = content.find(({ mediaType }) => mediaType === essence);
  if (exact && !content.some(({ mediaType }) => mediaType.includes(";"))) return [exact];
  const given = parametersOf(contentType);
  for (const range of [essence, essence.replace(/\/.*\+/, "/*+"), essence.replace(/\/.*/, "/*"), "*/*"]) {
    const ranked = content
      .filter(({ mediaType }) => essenceOf(mediaType) === range)
      .map((media) => ({ media, wanted: [...parametersOf(media.mediaType)] }))
      .filter(({ wanted }) => wanted.every(([name, value]) => (given.get(name) ?? value) === value))
      .map(({ media, wanted }) => ({ media, rank: wanted.every(([name]) => given.has(name)) ? wanted.length : -1 }));
    const best = Math.max(...ranked.map(({ rank }) => rank));
    if (ranked.length > 0) return ranked.filter(({ rank }) => rank === best).map(({ media }) => media);
  }
  return [];
}
