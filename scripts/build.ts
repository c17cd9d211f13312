import { execFileSync } from "node:child_process";
import { chmodSync, rmSync } from "node:fs";
import { build } from "esbuild";
import { writeActionReference } from "./action-reference.ts";
import { writeEditorSchemas, writeValidators } from "./schemas.ts";

const common = { outdir: "dist", bundle: true, platform: "node", target: "node20.19", packages: "external" } as const;

rmSync("dist", { recursive: true, force: true });
await build({
  ...common,
  entryPoints: {
    index: "src/index.ts",
    cli: "src/cli/main.ts",
    suite: "src/adapter/suite.ts",
    "command-entry": "src/adapter/command-entry.ts",
    register: "src/adapter/register-hook.ts",
    reporter: "src/report/node-reporter.ts",
  },
  format: "esm",
  splitting: true,
  sourcemap: true,
  sourcesContent: false,
});
await build({
  ...common,
  entryPoints: ["plugins/process/flush-coverage.ts"],
  format: "cjs",
  outExtension: { ".js": ".cjs" },
});
chmodSync("dist/cli.js", 0o755);
writeEditorSchemas();
writeValidators();
writeActionReference();
execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "--project", "scripts/tsconfig.types.json"], {
  stdio: "inherit",
});
