// The process that `runsheet run` starts. Its flags come as one JSON argument, so that Node takes none of them for its own.
import { registerCommand } from "./suite.ts";

await registerCommand(JSON.parse(process.argv[2] ?? "[]"));
