import { readdirSync, readFileSync } from "node:fs";
import { join, relative, resolve, sep } from "node:path";

// What `node --test` takes for a test file.
const TEST_FILE = /(?:(?:^|\/)test\/.+|[.\-_]test|(?:^|\/)test(?:-[^/]+)?)\.[cm]?[jt]s$/;
const DECLARERS = ["test", "it", "describe", "suite"];
const BINDING =
  /(?:import|const|let|var)\s([^;"'`()=]*?)(?:from|=\s*(?:require|await\s+import)\()\s*["']node:test["']/g;
const NO_DECLARER = /^(?:as|type|default|mock|run|assert|snapshot|(?:before|after)(?:Each)?)$/;

/** Matches each call that declares a test, under whatever name the file imported it. */
function declarationsIn(source: string): RegExp {
  const imported = [...source.matchAll(BINDING)].flatMap(([, clause]) => clause?.match(/\w+/g) ?? []);
  const names = [...DECLARERS, ...imported.filter((name) => !NO_DECLARER.test(name))];
  const call = String.raw`(?<![\w$])(?<!\b(?!t\.)\w+\.|[)\]/]\.)(?:${names.join("|")})(?:\.(?:skip|todo|only|${DECLARERS.join("|")}))*\(\s*`;
  return new RegExp(call + /(?:(["'`])((?:\\.|(?!\1).)*)\1(?=\s*[,)]))?/.source, "g");
}

function testFilesIn(folder: string, top = folder): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return /^(node_modules$|\.)/.test(entry.name) ? [] : testFilesIn(path, top);
    return entry.isFile() && TEST_FILE.test(relative(top, path).replaceAll(sep, "/")) ? path : [];
  });
}

/**
 * The names of the tests that other files declare, with nothing for one that is computed. Those run in processes of their
 * own, which tell this one nothing, so reading them is the only way to tell a filter that is meant for them from a typo.
 */
export function namesOfOtherTests(): (string | undefined)[] {
  if (!process.env.NODE_TEST_CONTEXT) return [];
  try {
    return testFilesIn(process.cwd())
      .filter((file) => file !== resolve(process.argv[1] ?? ""))
      .map((file) => readFileSync(file, "utf8"))
      .flatMap((source) => [...source.matchAll(declarationsIn(source))])
      .map(([, quote, name]) => (quote === "`" && name?.includes("${") ? undefined : name?.replace(/\\(.)/g, "$1")));
  } catch {
    return [];
  }
}
