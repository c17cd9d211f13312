// Splits shell text into commands and words. Nothing in it is run or expanded.
import { invalidAt, type SourceText } from "#helpers";

export interface Word {
  text: string;
  offset: number;
}

/** Is given each `$NAME`, or with no name a command in `$(...)` or backticks, and gives what stands for it. */
export type Expand = (written: string, name: string | undefined, offset: number) => string;

const C_ESCAPES: Record<string, string> = {
  n: "\n",
  r: "\r",
  t: "\t",
  a: "\x07",
  b: "\b",
  e: "\x1b",
  f: "\f",
  v: "\v",
};
const PIECE =
  /\\\n|\\(.)|'([^']*)'|\$'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)"|(\$\([^)]*\)|`[^`]*`|\$\{?[A-Za-z_]\w*\}?)|([^\s\\'"$`;|<>]+|[$`])/sy;
const IN_QUOTES = /\\([\\"$`\n])|\$\([^)]*\)|`[^`]*`|\$(?:\{([A-Za-z_]\w*)\}|([A-Za-z_]\w*))/g;

function unescaped(text: string): string {
  return text.replace(/\\(x[\da-f]{1,2}|u[\da-f]{4}|[0-7]{1,3}|.)/gis, (_whole, code: string) => {
    if (/^[xu]./.test(code)) return String.fromCharCode(Number.parseInt(code.slice(1), 16));
    return /^[0-7]/.test(code) ? String.fromCharCode(Number.parseInt(code, 8)) : (C_ESCAPES[code] ?? code);
  });
}

/** What a browser copies for cmd.exe: `^` escapes for cmd, and then `\` for the program. */
function cmdCommands({ text }: SourceText): Word[][] {
  const commands = [...text.matchAll(/(?:\^\n\n?|\^.|[^\n])+/g)];
  return commands.map(({ 0: line, index }) => {
    const plain = line
      .replace(/ &\s*$/, "")
      .replace(/\^\n(\n?)|\^(.)/g, (_whole, lineBreak, letter) => letter ?? lineBreak);
    return [...plain.matchAll(/(?:"(?:[^"\\]|\\.)*"|[^\s"])+/gs)].map(([word]) => ({
      text: word.replace(/\\(["\\])|"/g, "$1"),
      offset: index,
    }));
  });
}

/** Throws `InvalidInput`. */
export function commandsIn(source: SourceText, expand: Expand): Word[][] {
  const { text } = source;
  if (/^\s*curl(\.exe)? (\S+ )?\^"| \^$/m.test(text)) return cmdCommands(source);
  const commands: Word[][] = [[]];
  let word: Word | undefined;
  for (let at = 0; at < text.length; ) {
    const letter = text.charAt(at);
    const isProse =
      !word && commands.at(-1)?.length === 0 && /\S/.test(letter) && !/^([$>%] +)?curl/.test(text.slice(at, at + 20));
    const endsCommand = isProse || /[\n;|<>]/.test(letter) || (!word && /[#&]/.test(letter));
    if (/^[$>%] +curl/.test(text.slice(at, at + 20)) || (!endsCommand && /\s/.test(letter))) {
      word = undefined;
      at++;
      continue;
    }
    if (endsCommand) {
      if (letter === "<" && commands.at(-1)?.length)
        throw invalidAt(source, at, "the shell's < cannot be imported", "put the text in quotes");
      const lineEnd = `${text}\n`.indexOf("\n", at);
      at = /[;&\n]/.test(letter) ? at + 1 : lineEnd;
      word = undefined;
      commands.push([]);
      continue;
    }
    PIECE.lastIndex = at;
    const found = PIECE.exec(text);
    if (!found)
      throw invalidAt(
        source,
        at,
        letter === "\\" ? "the command ends too soon" : "this quote is never closed",
        "was it cut short?",
      );
    const [whole, escaped, single, ansi, double, dollar, bare] = found;
    const start = at;
    at += whole.length;
    if (whole === "\\\n" && text.slice(at).trim() === "")
      throw invalidAt(source, start, "the command ends too soon", "was it cut short?");
    if (whole === "\\\n") continue;
    if (!word) {
      word = { text: "", offset: start };
      commands.at(-1)?.push(word);
    }
    const expanded = (double ?? dollar)?.replace(IN_QUOTES, (written, kept?: string, braced?: string, name?: string) =>
      kept === undefined ? expand(written, braced ?? name, start) : kept.replace("\n", ""),
    );
    word.text += escaped ?? single ?? bare ?? expanded ?? unescaped(ansi as string);
  }
  return commands.filter((words) => words.length > 0);
}
