// curl makes several URLs of one that holds `{a,b}` or `[1-3]`.
const MOST_URLS = 100;
const GLOB = /\\([[\]{}])|\{([^{}]*,[^{}]*)\}|\[(\d+)-(\d+)(?::([1-9]\d*))?\]|\[([a-z]-[a-z]|[A-Z]-[A-Z])\]/g;

function range(from: number, to: number, step = 1): number[] {
  const length = Math.min(Math.floor((to - from) / step) + 1, MOST_URLS + 1);
  return Array.from({ length }, (_each, index) => from + index * step);
}

function choicesOf([, escaped, listed, from = "", to, step, letters]: RegExpMatchArray): string[] {
  if (escaped) return [escaped];
  if (listed) return listed.split(",");
  if (letters) return range(letters.charCodeAt(0), letters.charCodeAt(2)).map((code) => String.fromCharCode(code));
  return range(Number(from), Number(to), Number(step ?? 1)).map((each) => String(each).padStart(from.length, "0"));
}

/** Nothing if there would be none, or too many. A lone `{id}`, as API docs write one, stays. */
export function expandedUrls(url: string): string[] | undefined {
  let urls = [""];
  let end = 0;
  for (const found of url.matchAll(GLOB)) {
    const before = url.slice(end, found.index);
    urls = urls.flatMap((start) => choicesOf(found).map((choice) => start + before + choice));
    if (urls.length === 0 || urls.length > MOST_URLS) return undefined;
    end = found.index + found[0].length;
  }
  return urls.map((start) => start + url.slice(end));
}
