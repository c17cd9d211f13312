import { InvalidInput } from "../base/errors.ts";
import { invalidSyntax, strayMarkIn } from "./formats/stray-marks.ts";
import { invalidAt } from "./position.ts";
import { readText } from "./text.ts";

const GAP = /\s*(?:#[^\n]*\s*)*/y;
const NAME = /(?:export[ \t]+)?([\p{L}_][\p{L}\p{N}_.-]*)[ \t]*=[ \t]*/uy;
const QUOTED = /(?:"([^"\\]*(?:\\[\s\S][^"\\]*)*)"|'([^']*)'|`([^`]*)`)[ \t]*(?:#[^\n]*)?(?=\n|$)/y;
const BARE = /[^\n]*/y;
const ESCAPES: Record<string, string> = { n: "\n", r: "\r", '"': '"', "\\": "\\" };

/** The variables of a `.env` file. Node's own reader passes over lines it cannot read; this one refuses them. */
export function readEnvFile(file: string): Record<string, string> {
  const source = readText(file);
  const values: Record<string, string> = Object.create(null);
  let at = 0;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const found = pattern.exec(source.text);
    if (found) at = pattern.lastIndex;
    return found;
  };
  const readValue = (): string => {
    const start = at;
    const [, double, ...others] = take(QUOTED) ?? [];
    const quoted =
      double?.replace(/\\([nr"\\])/g, (_all, letter: string) => ESCAPES[letter] as string) ??
      others.find((each) => each !== undefined);
    if (quoted !== undefined) return quoted;
    const bare = (take(BARE) as RegExpExecArray)[0];
    if (/^["'`]/.test(bare)) throw invalidAt(source, start, "this quote is not closed, or text follows it");
    if (/^[“‘„]/.test(bare)) throw strayMarkIn(source, start, start + 1);
    return bare
      .replace(/(^|[ \t])#.*/, (comment) => (/[ \t]/.test(comment[0] + source.text.charAt(start - 1)) ? "" : comment))
      .trim();
  };
  try {
    for (take(GAP); at < source.text.length; take(GAP)) {
      const start = at;
      const name = take(NAME)?.[1];
      if (name === undefined) throw invalidSyntax(source, at, "expected NAME=value");
      if (name in values) throw invalidAt(source, start, `duplicate variable ${name}`, "keep one");
      values[name] = readValue();
    }
  } catch (error) {
    // The line may hold a secret that nothing has been told to hide yet.
    for (const { position } of InvalidInput.is(error) ? error.diagnostics : []) {
      if (position)
        position.text = position.text.replace(/(?<=^\s*(?:export )?\w*\W).*/, (value) =>
          value.replace(/[\p{L}\p{N}]/gu, "*"),
        );
    }
    throw error;
  }
  return values;
}
