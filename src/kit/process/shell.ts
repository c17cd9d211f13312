import { ScenarioMistake, type TextPart } from "runsheet/kit";

const TOKEN = /\\[\s\S]|\$\(\(|\$\(|<<-?\s*(['"\\]?)(\w+)['"]?|(?<=^|[\s;])#.*|[\s\S]/gy;
const CLOSERS: Record<string, string> = { "'": "'", '"': '"', "`": "`", "$(": ")", "$((": ")", "(": ")" };

/** The innermost quote, substitution or here-document that is open at the end of a script. */
function openAtEnd(script: string): string | undefined {
  const open: string[] = [];
  let document: { ending: string; isQuoted: boolean } | undefined;
  const tokens = new RegExp(TOKEN);
  for (let found = tokens.exec(script); found; found = tokens.exec(script)) {
    const [token, quote, ending] = found;
    const inner = open.at(-1);
    const isText = inner === "'" || (inner === '"' && !/^(\\|\$\(|`)/.test(token));
    // Inside quotes, what looked like a longer token is only its first character.
    if (isText) tokens.lastIndex = found.index + 1;
    if (inner && CLOSERS[inner] === token.charAt(0) && (isText || token.length === 1)) open.pop();
    else if (isText) continue;
    else if (ending) document = { ending, isQuoted: quote !== "" };
    else if (token in CLOSERS) open.push(...(token === "$((" ? ["(", token] : [token]));
    else if (token === "\n" && document) {
      const end = script.slice(found.index).search(new RegExp(`\n\t*${document.ending}\n`));
      if (end < 0) return document.isQuoted ? "<<'" : "<<";
      tokens.lastIndex = found.index + end + 1;
      document = undefined;
    }
  }
  return open.at(-1);
}

/**
 * The arguments for `sh`. Values travel beside the script, as variables, so the shell never reads one as code.
 * The quotes around a template decide only how its variable is written, so that it stays one word.
 */
export function shellArguments(parts: readonly TextPart[]): string[] {
  const values: string[] = [];
  let script = "";
  for (const part of parts) {
    if (part.kind === "literal" || part.safe) {
      script += part.text;
      continue;
    }
    const refuse = (message: string, hint: string): never => {
      throw new ScenarioMistake(message, { hint, path: ["shell"] });
    };
    if (parts.length === 1)
      refuse(
        `${part.source} would be one word, not a command line`,
        `to run it as written, use {{ ${part.source} | safe }}`,
      );
    const open = openAtEnd(script);
    if (open === "<<'")
      refuse(`${part.source} stands in a quoted here-document, where nothing is filled in`, "give the text as stdin");
    if (open === "$((" && !/^-?\d+$/.test(part.text))
      refuse(`${part.source} stands in arithmetic, but is not an integer`, "check where it comes from");
    const variable = `\${runsheet_${values.push(part.text)}}`;
    script +=
      open === "'" ? `'"${variable}"'` : open === '"' || open === "<<" || open === "$((" ? variable : `"${variable}"`;
  }
  const setUp = values.map((_value, index) => `runsheet_${index + 1}=\${${index + 1}}; `).join("");
  return ["-c", values.length > 0 ? `${setUp}set --; ${script}` : script, "sh", ...values];
}
