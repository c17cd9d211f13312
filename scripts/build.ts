import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { writeActionReference } from "./action-reference.ts";
import { writeBundle } from "./bundle.ts";
import { writeLanguageReference } from "./language-reference.ts";
import { writeEditorSchemas, writeValidators } from "./schemas.ts";

rmSync("dist", { recursive: true, force: true });
await writeBundle();
writeEditorSchemas();
writeValidators();
writeActionReference();
writeLanguageReference();
if (!process.argv.includes("--no-types"))
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "--project", "scripts/tsconfig.types.json"], {
    stdio: "inherit",
  });
