import { ScenarioMistake } from "../base/errors.ts";

export interface TagExpression {
  /** Every tag that it names. */
  tags: string[];
  matches(tags: readonly string[]): boolean;
}

type Test = TagExpression["matches"];

const DEEPEST = 100;
const NOT_A_TAG = ["and", "or", ")"];

/** Reads `a and not (b or c)`. Throws `ScenarioMistake` with the span of the fault. */
export function parseTagExpression(source: string): TagExpression {
  const tokens = [...source.matchAll(/[()]|[^\s()]+/g)];
  const tags: string[] = [];
  let next = 0;
  const fail = (wanted: string): never => {
    const token = tokens[next];
    const target = { offset: token?.index ?? source.length, length: token?.[0].length ?? 1 };
    const found = token ? `"${token[0]}" at column ${token.index + 1}` : "the end";
    throw new ScenarioMistake(`expected ${wanted}, found ${found}`, {
      hint: 'write one such as "a and not (b or c)"',
      target,
    });
  };
  const isNext = (word: string): boolean => tokens[next]?.[0] === word;
  const joined = (word: string, operand: () => Test): Test[] => {
    const tests = [operand()];
    while (isNext(word)) {
      next++;
      tests.push(operand());
    }
    return tests;
  };
  const either = (depth: number): Test => {
    const choices = joined("or", () => {
      const all = joined("and", () => single(depth));
      return (given) => all.every((test) => test(given));
    });
    return (given) => choices.some((test) => test(given));
  };
  const single = (depth: number): Test => {
    if (depth > DEEPEST) fail(`at most ${DEEPEST} levels of nesting`);
    if (isNext("not")) {
      next++;
      const inner = single(depth + 1);
      return (given) => !inner(given);
    }
    if (isNext("(")) {
      next++;
      const inner = either(depth + 1);
      if (!isNext(")")) fail('")"');
      next++;
      return inner;
    }
    const tag = tokens[next]?.[0];
    if (tag === undefined || NOT_A_TAG.includes(tag)) return fail("a tag");
    next++;
    tags.push(tag);
    return (given) => given.includes(tag);
  };
  const matches = either(0);
  if (next < tokens.length) fail('"and" or "or"');
  return { tags, matches };
}
