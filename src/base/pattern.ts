import { messageOf, ScenarioMistake } from "./errors.ts";

/** With Unicode rules where the pattern allows them, which `\-` or `\_` do not. A leading `(?i)` sets flags. */
export function compilePattern(written: string, moreFlags = ""): RegExp {
  const [, leading = "", source = written] = /^\(\?([ims]+)\)(.*)$/s.exec(written) ?? [];
  const flags = [...new Set(leading + moreFlags)].join("");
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
