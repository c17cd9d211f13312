import { readdirSync, readFileSync } from "node:fs";
import { join, relative, resolve, sep } from "node:path";

// What `node --test` takes for a test file.
const TEST_FILE = /(?:(?:^|\/)test\/.+|[.\-_]test|(?:^|\/)test(?:-[^/]+)?)\.[cm]?[jt]s$/;
const DECLARATION =
  /(?<![\w$])(?<!\b(?!t\.)\w+\.|[)\]/]\.)(?:test|it|describe|suite)(?:\.\w+)?\(\s*(?:(["'`])((?:\\.|(?!\1).)*)\1(?=\s*[,)]))?/g;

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
      .flatMap((file) => [...readFileSync(file, "utf8").matchAll(DECLARATION)])
      .map(([, quote, name]) => (quote === "`" && name?.includes("${") ? undefined : name?.replace(/\\(.)/g, "$1")));
  } catch {
    return [];
  }
}
