// Node takes longer to find and link ES modules than Runsheet takes to run a scenario. So the code is a few CommonJS
// files, in which each source module is evaluated on first use, and the entry points are thin ES modules in front of them.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { type Chunks, linkChunks, planChunks } from "./chunks.ts";

const KITS = readdirSync("src/kit", { withFileTypes: true }).filter((entry) => entry.isDirectory());
/** The entry points that give all of a module's exports. */
const LIBRARIES: Record<string, string> = {
  index: "src/index.ts",
  kit: "src/kit/index.ts",
  ...Object.fromEntries(KITS.map(({ name }) => [`kit-${name}`, `src/kit/${name}/index.ts`])),
};
const PROGRAMS = {
  cli: "src/cli/main.ts",
  suite: "src/adapter/suite.ts",
  register: "src/adapter/register-hook.ts",
  reporter: "src/report/node-reporter.ts",
};

const common = {
  bundle: true,
  platform: "node",
  target: "node20.19",
  format: "cjs",
  packages: "external",
  define: { "import.meta.filename": "__filename" },
} as const;

async function writeChunk(chunk: string, modules: Set<string>, chunks: Chunks): Promise<void> {
  const loaders = [...modules].map((module) => `exports["${module}"] = () => require("./${module}");`);
  const outfile = `dist/${chunk}.cjs`;
  await build({
    ...common,
    stdin: { contents: loaders.join("\n"), resolveDir: "." },
    outfile,
    plugins: [linkChunks(chunk, chunks)],
    sourcemap: true,
    sourcesContent: false,
  });
  // esbuild leaves other letters in regular expressions, and one is enough to make the whole file slow to decode.
  const escaped = (letter: string): string => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`;
  writeFileSync(outfile, readFileSync(outfile, "utf8").replace(/[\x80-\uffff]/g, escaped));
}

/** `load` gives the code by which an entry point gets the exports of a source module. */
export async function writeEntries(load: (module: string) => string): Promise<void> {
  const write = (name: string, body: string, mode = 0o644): void => {
    const head = 'import { createRequire } from "node:module";\n\nconst require = createRequire(import.meta.url);';
    writeFileSync(`dist/${name}.js`, `${mode & 1 ? "#!/usr/bin/env node\n" : ""}${head}\n${body}\n`, { mode });
  };
  for (const [name, module] of Object.entries(LIBRARIES))
    write(name, `export const { ${Object.keys(await import(`../${module}`)).join(", ")} } = ${load(module)};`);
  write("cli", `await ${load(PROGRAMS.cli)}.main();`, 0o755);
  write("suite", `export const { registerFile } = ${load(PROGRAMS.suite)};`);
  // The flags of `runsheet run` come as one JSON argument, so that Node takes none of them for its own.
  write("command-entry", `await ${load(PROGRAMS.suite)}.registerCommand(JSON.parse(process.argv[2]));`);
  write("register", `${load(PROGRAMS.register)};`);
  write("reporter", `export default ${load(PROGRAMS.reporter)}.default;`);
}

export async function writeBundle(): Promise<void> {
  const chunks = await planChunks(Object.values({ ...LIBRARIES, ...PROGRAMS }), common);
  await Promise.all([...chunks.offered].map(([chunk, modules]) => writeChunk(chunk, modules, chunks)));
  await build({ ...common, entryPoints: ["plugins/process/flush-coverage.ts"], outfile: "dist/flush-coverage.cjs" });
  await build({ ...common, entryPoints: ["plugins/sql/sqlite-process.ts"], outfile: "dist/sqlite-process.cjs" });
  await writeEntries((module) => `require("./${chunks.of(module)}.cjs")["${module}"]()`);
}
