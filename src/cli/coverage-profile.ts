import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { decode, encode } from "@jridgewell/sourcemap-codec";
import { packageFile } from "../base/lazy.ts";

interface SourceMap {
  sources: string[];
  sourcesContent?: string[];
  mappings: string;
}

/** What V8 and Node write for one process. */
interface Profile {
  result: { url: string }[];
  "source-map-cache"?: Record<string, { data: SourceMap | null }>;
}

/** Takes out of a profile what c8 would otherwise report as the user's code. */
export function keepUsersCode(file: string): void {
  let profile: Profile;
  try {
    profile = JSON.parse(readFileSync(file, "utf8"));
  } catch {
    // A process that was killed as it wrote leaves half a file.
    return void rmSync(file);
  }
  // c8 leaves out node_modules, but a linked Runsheet is not under it.
  const own = `${pathToFileURL(packageFile("dist")).href}/`;
  profile.result = profile.result.filter(({ url }) => !url.startsWith(own));
  for (const { data } of Object.values(profile["source-map-cache"] ?? {})) if (data) dropStandIn(data);
  writeFileSync(file, JSON.stringify(profile));
}

/** In CommonJS, tsx gives `import.meta` a made-up source file, ahead of the real one. */
function dropStandIn(map: SourceMap): void {
  if (map.sources.length !== 2 || !/define:import\.meta/.test(map.sources[0] as string)) return;
  const lines = decode(map.mappings).map((segments) => segments.filter(([, source]) => source === 1));
  for (const segment of lines.flat()) segment[1] = 0;
  map.mappings = encode(lines);
  map.sources.shift();
  map.sourcesContent?.shift();
}
