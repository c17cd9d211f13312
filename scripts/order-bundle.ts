import { readFileSync, writeFileSync } from "node:fs";
import { decode, encode } from "@jridgewell/sourcemap-codec";

/**
 * esbuild writes a module's functions before the wrapper that evaluates the rest of it. c8 lets the later range win, so
 * it would count every line of a loaded module as run. Functions are hoisted, so the wrapper can go first instead.
 */
export function putWrappersFirst(file: string): void {
  const map = JSON.parse(readFileSync(`${file}.map`, "utf8")) as { mappings: string };
  const segments = decode(map.mappings);
  const lines = readFileSync(file, "utf8")
    .split("\n")
    .map((text, index) => ({ text, segments: segments[index] ?? [] }));
  let [moduleStart, wrapperStart] = [0, -1];
  for (const [index, { text }] of lines.entries()) {
    if (/^\/\/ (src|plugins)\//.test(text)) moduleStart = index + 1;
    if (/^var \w+ = __esm\(\{$/.test(text)) wrapperStart = index;
    if (wrapperStart < 0 || text !== "});" || lines[index - 1]?.text !== "  }") continue;
    lines.splice(moduleStart, 0, ...lines.splice(wrapperStart, index + 1 - wrapperStart));
    wrapperStart = -1;
  }
  writeFileSync(file, lines.map(({ text }) => text).join("\n"));
  writeFileSync(`${file}.map`, JSON.stringify({ ...map, mappings: encode(lines.map((line) => line.segments)) }));
}
