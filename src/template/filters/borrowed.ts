import { cached } from "../../base/cached.ts";
import { ScenarioMistake } from "../../base/errors.ts";
import { showValue } from "../../base/json.ts";
import { loadLibrary } from "../../base/lazy.ts";
import { type Filters, type FilterText, LIST, MAPPING, NUMBER, TEXT } from "./types.ts";

// Nunjucks loops up to these, whatever they are.
const COUNTS = ["size", "count", "width"];
const LARGEST_COUNT = 100_000;

const nunjucksFilter = cached((name) => {
  const { Environment } = loadLibrary<typeof import("nunjucks")>("nunjucks");
  const env = new Environment([]);
  // Some read their options from `this.env`.
  return env.getFilter(name).bind({ env });
});

/** `signature` is the filter's name, and then its parameters. */
function borrowed(signature: string, takes: string[], description: string, ...example: FilterText["example"]): Filters {
  const [name = "", ...parameters] = signature.split(" ");
  const apply = (...args: unknown[]): unknown => {
    const [first = "", count = 0] = [parameters[0], args[1]];
    if (COUNTS.includes(first) && !(Number.isInteger(count) && Number(count) >= 0 && Number(count) <= LARGEST_COUNT))
      throw new ScenarioMistake(`${name} takes a ${first} from 0 to 100,000, and is given ${showValue(count)}`);
    try {
      const result: unknown = nunjucksFilter(name)(...args);
      // Some wrap their text, to mark it as HTML.
      return result instanceof String ? result.toString() : result;
    } catch (error) {
      // These check nothing, and their own errors speak of JavaScript.
      if (!(error instanceof TypeError)) throw error;
      throw new ScenarioMistake(`${name} cannot work on ${args.map(showValue).join(" with ")}`);
    }
  };
  return { [name]: { takes, parameters, apply, description, example } };
}

export const BORROWED_TEXT_FILTERS: Filters = {
  ...borrowed("round precision method", NUMBER, "Rounds; `method` may be `ceil` or `floor`.", "2.567 | round(1)", 2.6),
  ...borrowed("lower", TEXT, "In lower case.", "'Ab' | lower", "ab"),
  ...borrowed("upper", TEXT, "In upper case.", "'Ab' | upper", "AB"),
  ...borrowed("capitalize", TEXT, "With only its first letter in upper case.", "'a BC' | capitalize", "A bc"),
  ...borrowed("title", TEXT, "With each word capitalised.", "'a bc' | title", "A Bc"),
  ...borrowed("trim", TEXT, "Without white space at either end.", "' a ' | trim", "a"),
  ...borrowed("replace old new count", TEXT, "With `new` in place of `old`.", "'a-b' | replace('-', '+')", "a+b"),
  ...borrowed("truncate length killwords end", TEXT, "Cut short at a word.", "'one two' | truncate(5)", "one..."),
  ...borrowed("center width", TEXT, "Padded with spaces on both sides.", "'a' | center(3)", " a "),
  ...borrowed("indent width first", TEXT, "With lines after the first indented.", "'a\\nb' | indent(1)", "a\n b"),
  ...borrowed("wordcount", TEXT, "The number of words.", "'one two' | wordcount", 2),
  ...borrowed("striptags preserve_linebreaks", TEXT, "Without HTML tags.", "'<b>a</b>' | striptags", "a"),
  ...borrowed("escape", TEXT, "Escaped for HTML or XML.", "'a<b' | escape", "a&lt;b"),
  ...borrowed("nl2br", TEXT, "With `<br />` before each line break.", "'a\\nb' | nl2br", "a<br />\nb"),
  ...borrowed("urlencode", [...TEXT, ...MAPPING, ...LIST], "Encoded for a URL.", "{q: 'a b'} | urlencode", "q=a%20b"),
};

export const BORROWED_LIST_FILTERS: Filters = {
  ...borrowed("list", [...LIST, ...TEXT, ...MAPPING], "Characters, or `{key, value}` pairs.", "'ab' | list", [
    "a",
    "b",
  ]),
  ...borrowed("batch size fill", LIST, "Lists of `size` items.", "[1, 2, 3] | batch(2)", [[1, 2], [3]]),
  ...borrowed("slice count fill", LIST, "Split into `count` lists.", "[1, 2, 3] | slice(2)", [[1, 2], [3]]),
  ...borrowed("dictsort case_sensitive by", MAPPING, "Pairs, sorted by key.", "{b: 1, a: 2} | dictsort | first", [
    "a",
    2,
  ]),
};
