import { withoutControls } from "../source/print.ts";

/** Markup that is already escaped. */
export class Markup {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

type Content = Markup | string | number | false | undefined | readonly Content[];

function written(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (Array.isArray(content)) return content.map(written).join("");
  if (content === false || content === undefined) return "";
  // XML has no way to write control characters, lone surrogates or U+FFFE.
  const text = Buffer.from(withoutControls(String(content).replaceAll("\r\n", "\n")))
    .toString()
    .replace(/[\ufffe\uffff]/g, "\ufffd");
  // A report may be written to a log, where a CI server would obey `::name` and `##[`.
  return text.replace(/[&<>"']|:(?=:)|#(?=#)/g, (letter) => `&#${letter.charCodeAt(0)};`);
}

/** HTML or XML in which every value is escaped, so that text from a response can never become a tag. */
export function markup(literals: TemplateStringsArray, ...values: Content[]): Markup {
  return new Markup(literals.reduce((text, literal, index) => text + written(values[index - 1]) + literal));
}
