// Node takes longer to find and link ES modules than Runsheet takes to run a scenario. So the code is one file, in which
// each source module is evaluated on first use, and the entry points are thin ES modules in front of it.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

const BUNDLE = "dist/runsheet.cjs";
const KITS = readdirSync("src/kit", { withFileTypes: true }).filter((entry) => entry.isDirectory());
/** The entry points that give all of a module's exports. */
const LIBRARIES: Record<string, string> = {
  index: "src/index.ts",
  kit: "src/kit/index.ts",
  ...Object.fromEntries(KITS.map(({ name }) => [`kit-${name}`, `src/kit/${name}/index.ts`])),
};
export const SOURCES = {
  ...LIBRARIES,
  cli: "src/cli/main.ts",
  suite: "src/adapter/suite.ts",
  register: "src/adapter/register-hook.ts",
  reporter: "src/report/node-reporter.ts",
};

const common = { bundle: true, platform: "node", target: "node20.19", format: "cjs", packages: "external" } as const;

function writeEntry(name: string, body: string, mode = 0o644): void {
  const head = `import { createRequire } from "node:module";\n\nconst load = createRequire(import.meta.url)("./runsheet.cjs");`;
  writeFileSync(`dist/${name}.js`, `${mode & 1 ? "#!/usr/bin/env node\n" : ""}${head}\n${body}\n`, { mode });
}

export async function writeBundle(): Promise<void> {
  const loaders = Object.entries(SOURCES).map(([name, file]) => `exports["${name}"] = () => require("./${file}");`);
  await build({
    ...common,
    stdin: { contents: loaders.join("\n"), resolveDir: "." },
    outfile: BUNDLE,
    define: { "import.meta.filename": "__filename" },
    sourcemap: true,
    sourcesContent: false,
  });
  // esbuild leaves other letters in regular expressions, and one is enough to make the whole file slow to decode.
  const escaped = (letter: string): string => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`;
  writeFileSync(BUNDLE, readFileSync(BUNDLE, "utf8").replace(/[\x80-\uffff]/g, escaped));
  await build({ ...common, entryPoints: ["plugins/process/flush-coverage.ts"], outfile: "dist/flush-coverage.cjs" });
  await build({ ...common, entryPoints: ["plugins/sql/sqlite-process.ts"], outfile: "dist/sqlite-process.cjs" });

  for (const [name, file] of Object.entries(LIBRARIES))
    writeEntry(name, `export const { ${Object.keys(await import(`../${file}`)).join(", ")} } = load["${name}"]();`);
  writeEntry("cli", "await load.cli().main();", 0o755);
  writeEntry("suite", "export const { registerFile } = load.suite();");
  // The flags of `runsheet run` come as one JSON argument, so that Node takes none of them for its own.
  writeEntry("command-entry", "await load.suite().registerCommand(JSON.parse(process.argv[2]));");
  writeEntry("register", "load.register();");
  writeEntry("reporter", "export default load.reporter().default;");
}
