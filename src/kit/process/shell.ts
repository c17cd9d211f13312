import { ScenarioMistake, type TextPart } from "runsheet/kit";
import { ShellScanner } from "./shell-scanner.ts";

/** A command whose failure is unheard of, is a condition, or is dealt with where it stands. */
const CANNOT_FAIL_UNSEEN =
  /^(?:(?:echo|printf|export|unset|set|trap|sleep|true|exit|break|continue|if|elif|while|until|for|case)\b|:|(?:\w+=(?:"[^"`(]*"|'[^']*'|[^\s`(])*\s*)+$)|\|\||&$/;
const ONLY_STRUCTURE = /^(?:then|do|else|fi|done|esac|[{}()]|#.*)?$/;

export function refuseValue(message: string, hint: string): never {
  throw new ScenarioMistake(message, { hint, path: ["shell"] });
}

export function refuseLoneValue(parts: readonly TextPart[]): void {
  const [part] = parts;
  if (parts.length > 1 || part?.kind !== "value" || part.safe) return;
  refuseValue(
    `${part.source} would be one word, not a command line`,
    `to run it as written, use {{ ${part.source} | safe }}`,
  );
}

/**
 * The arguments for `sh`. Values travel beside the script, as variables, so the shell never reads one as code.
 * The quotes around a template decide only how its variable is written, so that it stays one word.
 */
export function shellArguments(parts: readonly TextPart[]): string[] {
  refuseLoneValue(parts);
  const values: string[] = [];
  let script = "";
  for (const part of parts) {
    if (part.kind === "literal" || part.safe) {
      script += part.text;
      continue;
    }
    const place = new ShellScanner(script).placeAtEnd;
    if (place.kind === "unsure") {
      refuseValue(
        `${part.source} stands ${place.where}, where it could not stay one piece of text`,
        "give the text as stdin, or in env",
      );
    }
    if (place.kind === "arithmetic" && !/^-?\d+$/.test(part.text))
      refuseValue(`${part.source} stands in arithmetic, but is not an integer`, "check where it comes from");
    // A lone $ would join the variable's own.
    if (place.kind !== "single quotes") script = script.replace(/(?<![\\$])\$$/, "\\$$");
    values.push(part.text);
    const variable = `\${runsheet_${values.length}}`;
    if (place.kind === "single quotes") script += `'"${variable}"'`;
    else script += place.kind === "word" ? `"${variable}"` : variable;
  }
  const setUp = values.map((_value, index) => `runsheet_${index + 1}=\${${index + 1}}; `).join("");
  return ["-c", values.length > 0 ? `${setUp}set --; ${script}` : script, "sh", ...values];
}

/** The first command of a script whose failure the commands after it would hide. */
export function commandThatMayFailUnseen(written: string): string | undefined {
  const script = written.replace(/\{\{.*?\}\}/gs, (template) => "x".repeat(template.length));
  const ends = [...new ShellScanner(`${script}\n`).separators, script.length];
  const commands: string[] = [];
  let start = 0;
  for (const end of ends) {
    // A line that ends in an operator goes on.
    if (/(&&|\|)\s*$/.test(script.slice(start, end)) && end < script.length) continue;
    commands.push(written.slice(start, end).trim());
    start = end + 1;
  }
  const bare = commands.map((command) => command.replace(/^(?:(?:then|do|else|\{)\s+)+/, ""));
  let stopsOnFailure = false;
  for (const [index, command] of bare.entries()) {
    stopsOnFailure ||= /^set\s.*(?:(?<=\s)-\w*e|errexit)/.test(command);
    // `set -e` does not apply to a command that is turned round.
    if (stopsOnFailure && (!/^!\s/.test(command) || command.includes("&&"))) continue;
    const nextAt = bare.findIndex((other, at) => at > index && !ONLY_STRUCTURE.test(other));
    const endsBranch = commands.slice(index + 1, nextAt + 1).some((other) => /^(else|elif)\b/.test(other));
    const isInCase = /^[^(]*\)/.test(command) || /^[^(]*\)/.test(bare[nextAt] ?? "");
    if (nextAt < 0 || endsBranch || isInCase || bare[nextAt]?.includes("$?")) continue;
    if (!ONLY_STRUCTURE.test(command) && !CANNOT_FAIL_UNSEEN.test(command)) return command.split("\n")[0];
  }
  return undefined;
}
