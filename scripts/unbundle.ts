// Replaces the bundle in dist/ by one module for each source file, whose lines c8 can count truly.
import { readdirSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { build, type Plugin } from "esbuild";
import { writeEntries } from "./bundle.ts";

const ALIASES: Record<string, string> = { "runsheet/kit": "src/kit/index.ts", "#helpers": "src/kit/helpers.ts" };

const keepApart: Plugin = {
  name: "keep modules apart",
  setup: ({ onResolve }) =>
    onResolve({ filter: /./ }, ({ path, importer, kind }) => {
      if (kind === "entry-point") return undefined;
      const area = /^runsheet\/kit\/(.+)/.exec(path)?.[1];
      const aliased = ALIASES[path] ?? (area && `src/kit/${area}/index.ts`);
      const written = aliased ? `./${relative(dirname(importer), resolve(aliased))}` : path;
      return { path: written.replace(/^(\..*)\.ts$/, "$1.js"), external: true };
    }),
};

const entryPoints = ["src", "plugins"].flatMap((top) =>
  readdirSync(top, { recursive: true, encoding: "utf8" }).flatMap((name) =>
    name.endsWith(".ts") ? join(top, name) : [],
  ),
);
await build({
  entryPoints,
  outbase: ".",
  outdir: "dist/modules",
  bundle: true,
  treeShaking: false,
  format: "esm",
  platform: "node",
  target: "node20.19",
  sourcemap: true,
  sourcesContent: false,
  plugins: [keepApart],
});

// Node 20.19 and later can require an ES module.
await writeEntries((module) => `require("./modules/${module.replace(/\.ts$/, ".js")}")`);
