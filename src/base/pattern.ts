import { messageOf, ScenarioMistake } from "./errors.ts";

/** Python, Go, Ruby and Java have these. JavaScript would refuse the group, and silently take `\A` for the letter. */
function inJavaScript(source: string, isMultiline: boolean): string {
  return source.replace(/\\.|\[(?:\\.|[^\]\\])*\]|\(\?P</gs, (written) => {
    if (written === "(?P<") return "(?<";
    if (written === "\\A") return isMultiline ? "(?<![^])" : "^";
    if (written === "\\z" || written === "\\Z") return isMultiline ? "(?![^])" : "$";
    return written;
  });
}

/** With Unicode rules where the pattern allows them, which `\-` or `\_` do not. A leading `(?i)` sets flags. */
export function compilePattern(written: string, moreFlags = ""): RegExp {
  const [, leading = "", rest = written] = /^\(\?([ims]+)\)(.*)$/s.exec(written) ?? [];
  const flags = [...new Set(leading + moreFlags)].join("");
  const source = inJavaScript(rest, flags.includes("m"));
  try {
    return new RegExp(source, `${flags}u`);
  } catch {
    try {
      return new RegExp(source, flags);
    } catch (error) {
      throw new ScenarioMistake(messageOf(error).replace(/^I/, "i"));
    }
  }
}
