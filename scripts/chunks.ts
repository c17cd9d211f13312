// Node reads and scans a whole file before it runs a line. So what a plain HTTP scenario needs is one file, and the
// rest is a file for each folder, which is loaded when one of its exports is first read.
import { relative } from "node:path";
import { type BuildOptions, build, type Metafile, type Plugin } from "esbuild";

export const CORE = "runsheet";
const CORE_ROOTS = ["src/index.ts", "src/adapter/suite.ts", "plugins/http/client.ts"];
/** Imported by the core, and not used by a plain run that passes. A test keeps this true. */
const LEFT_OUT = [
  /^plugins\/grpc\/check\.ts/,
  /^plugins\/http\/(curl|errors|prepared|auth\/(aws|digest)|transport\/(download|http2))\.ts/,
  /^src\/kit\/http\/(har|tls)/,
  /^src\/kit\/inbox\/(inbox|reader|register)\.ts/,
  /^src\/kit\/net\/handshake\.ts/,
  /^src\/kit\/postman\/request\.ts/,
  /^src\/kit\/process\/(launch|shell|tree|windows)/,
  /^src\/match\/(evaluate|generate)\//,
  /^src\/match\/models\/(?!index|library|references|resolver)/,
  /^src\/match\/matchers\/(candidates|pairing)\.ts/,
  /^src\/match\/schema\/(ajv|describe|wording)\.ts/,
  /^src\/plan\/(compile\/phrase|flow\/absent-key|habits\/documents|params\/file-source|schema\/loosen|tags)\.ts/,
  /^src\/plugin\/(phrases\/pattern|resolve|shape)\.ts/,
  /^src\/report\/(merge|shards|text\/(diff|excerpt|outline))\.ts/,
  /^src\/run\/(failure|repeat-command|steps\/(called-action|context|ensure|phrase))\.ts/,
  /^src\/source\/(env-file|modules|formats\/(json|stray-marks|yaml-indent|yaml-values))\.ts/,
  /^src\/template\/(difference|explain|syntax\/(convert|nunjucks))\.ts/,
];

export interface Chunks {
  /** The name of the file that holds a module. */
  of(module: string): string;
  /** By file, the modules that other files import. */
  offered: Map<string, Set<string>>;
  graph: Metafile["inputs"];
}

export async function planChunks(entries: string[], options: BuildOptions): Promise<Chunks> {
  const { metafile } = await build({ ...options, entryPoints: entries, outdir: "dist", write: false, metafile: true });
  const graph = metafile.inputs;
  const importsOf = (module: string) => (graph[module]?.imports ?? []).filter(({ external }) => !external);
  const core = new Set(CORE_ROOTS);
  for (const module of core) {
    for (const { path, kind } of importsOf(module))
      if (kind === "import-statement" && !LEFT_OUT.some((pattern) => pattern.test(path))) core.add(path);
  }
  const of = (module: string): string =>
    core.has(module) ? CORE : module.split("/", module.startsWith("src/kit/") ? 3 : 2).join("-");
  const crossing = Object.keys(graph).flatMap((module) =>
    importsOf(module).flatMap(({ path }) => (of(path) === of(module) ? [] : path)),
  );
  const offered = new Map<string, Set<string>>();
  for (const module of [...entries, ...crossing])
    offered.set(of(module), (offered.get(of(module)) ?? new Set()).add(module));
  return { of, offered, graph };
}

/** Puts a stand-in in the place of each module that is in another file. */
export function linkChunks(chunk: string, { of, graph }: Chunks): Plugin {
  return {
    name: "link chunks",
    setup({ onResolve, onLoad }) {
      onResolve({ filter: /./ }, ({ path, importer, namespace }) => {
        if (namespace === "chunk") return { path, external: true };
        const imports = graph[relative(".", importer).replaceAll("\\", "/")]?.imports;
        const target = imports?.find(({ original, external }) => original === path && !external)?.path;
        return target && of(target) !== chunk ? { path: target, namespace: "chunk" } : undefined;
      });
      onLoad({ filter: /./, namespace: "chunk" }, async ({ path }) => {
        const load = `require("./${of(path)}.cjs")["${path}"]()`;
        if (of(path) === CORE) return { contents: `module.exports = ${load};` };
        const names = Object.keys(await import(`../${path}`));
        if (names.includes("default")) throw new Error(`${path} is imported across files, and has a default export`);
        const getters = names.map((name) => `get ${name}() { return load().${name}; }`);
        return { contents: `let loaded; const load = () => (loaded ??= ${load}); module.exports = { ${getters} };` };
      });
    },
  };
}
