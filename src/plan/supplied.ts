import { resolve } from "node:path";
import { displayPath } from "../base/paths.ts";
import type { DataPath, Mapping, Position, SourceDocument } from "../base/types.ts";
import type { Entry } from "./documents.ts";
import type { Project } from "./project.ts";

export interface Supplied {
  scenarios: Entry[];
  /** The project's own scenarios are left out. */
  isWhole: boolean;
  command?: readonly string[];
}

/** Asks the plugins for scenarios that stand in no file. Throws `InvalidInput`. */
export async function suppliedScenarios({ bus, config }: Project, paths: readonly string[]): Promise<Supplied> {
  const supplied: Supplied = { scenarios: [], isWhole: false };
  const fallback = { file: displayPath(config.file ?? config.root), line: 1, column: 1, length: 1, text: "" };
  await bus.emitOrRefuse("collect", {
    paths,
    addScenario: (data, position = fallback) => void supplied.scenarios.push(entryAt(data, position)),
    replace(options) {
      supplied.command = options?.command;
      supplied.isWhole = true;
    },
  });
  return supplied;
}

function entryAt(data: Mapping, position: Position | ((path: DataPath) => Position)): Entry {
  const locate = typeof position === "function" ? position : () => position;
  const { file, line } = locate([]);
  const document: SourceDocument = {
    file: resolve(file),
    data,
    line,
    endLine: line,
    typedNumbers: [],
    locate,
  };
  return { place: { document, path: [] }, data, shared: false };
}
