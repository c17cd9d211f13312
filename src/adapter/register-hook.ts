// The entry point `runsheet/register`, which lets a scenario file stand where Node expects a test file.
import { existsSync, realpathSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { packageFile } from "../base/lazy.ts";
import { provideModule } from "../source/provide-module.ts";

const [, file = ""] = process.argv;

if (/\.(ya?ml|toml)$/i.test(file) && existsSync(file)) {
  const suite = pathToFileURL(packageFile("dist", "suite.js")).href;
  const source = `import { registerFile } from ${JSON.stringify(suite)}; await registerFile(${JSON.stringify(file)});`;
  provideModule(pathToFileURL(realpathSync(file)).href, source);
}
