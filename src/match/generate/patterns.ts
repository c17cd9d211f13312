import type { AST } from "@eslint-community/regexpp";
import { loadLibrary } from "../../base/lazy.ts";
import type { Random } from "../../base/random.ts";
import { between, oneOf } from "./dice.ts";

type Part = AST.Pattern | AST.Alternative | AST.Element;

const ASCII = Array.from({ length: 95 }, (_each, index) => String.fromCharCode(32 + index));

/** Makes text for a regular expression, aiming at a length. Lookarounds are left to chance, so callers check and retry. */
export class PatternWriter {
  readonly #tree: AST.Pattern;
  readonly #flags: string;
  readonly #alphabets = new Map<Part, string[]>();
  readonly #groups = new Map<Part, string>();

  constructor({ source, flags, unicode }: RegExp) {
    const { RegExpParser } = loadLibrary<typeof import("@eslint-community/regexpp")>("@eslint-community/regexpp");
    this.#tree = new RegExpParser().parsePattern(source, 0, source.length, { unicode });
    this.#flags = flags;
  }

  get lengths(): [least: number, most: number] {
    return lengthsOf(this.#tree);
  }

  /** With `plain`, letters and digits are preferred wherever the pattern allows them. */
  write(random: Random, length: number, plain: boolean, part: Part = this.#tree): string {
    const inTurn = (parts: Part[]): string => {
      const ranges = parts.map(lengthsOf);
      let [left, least, most] = [
        length,
        sum(ranges.map(([low]) => low)),
        sum(ranges.map(([, high]) => Math.min(high, length))),
      ];
      const texts = parts.map((each, index) => {
        const [low, high] = ranges[index] as [number, number];
        least -= low;
        most -= Math.min(high, length);
        const shortest = Math.min(high, Math.max(low, left - most));
        const text = this.write(
          random,
          between(random, shortest, Math.max(shortest, Math.min(high, left - least))),
          plain,
          each,
        );
        left -= [...text].length;
        return text;
      });
      return texts.join("");
    };
    switch (part.type) {
      case "Assertion":
        return "";
      case "Character":
        return String.fromCodePoint(part.value);
      case "Backreference":
        return this.#groups.get([part.resolved].flat()[0] as Part) ?? "";
      case "Alternative":
        return inTurn(part.elements);
      case "Quantifier": {
        const [low, high] = lengthsOf(part.element);
        const fewest = Math.min(
          part.max,
          Math.max(part.min, Math.ceil(length / Math.max(high, 1)), Number(length > 0)),
        );
        const count = between(
          random,
          fewest,
          Math.max(fewest, Math.min(part.max, Math.floor(length / Math.max(low, 1)))),
        );
        return inTurn(Array(count).fill(part.element));
      }
      case "Pattern":
      case "Group":
      case "CapturingGroup": {
        const fitting = part.alternatives.filter(
          (each) => lengthsOf(each)[0] <= length && length <= lengthsOf(each)[1],
        );
        const text = this.write(random, length, plain, oneOf(random, fitting.length > 0 ? fitting : part.alternatives));
        this.#groups.set(part, text);
        return text;
      }
      default: {
        const all = this.#alphabet(part);
        const preferred = plain ? all.filter((letter) => /[a-z\d]/i.test(letter)) : [];
        return oneOf(random, preferred.length > 0 ? preferred : all) ?? "";
      }
    }
  }

  /** The engine itself says which characters a class takes. */
  #alphabet(part: Part): string[] {
    const known = this.#alphabets.get(part);
    if (known) return known;
    const test = new RegExp(`^${part.raw}$`, this.#flags);
    const found = ASCII.filter((letter) => test.test(letter));
    for (
      let code = 1;
      (found.length === 0 || (found.length < 50 && found[0]?.match(/[^ -~]/))) && code < 0x20000;
      code++
    ) {
      if (test.test(String.fromCodePoint(code))) found.push(String.fromCodePoint(code));
    }
    this.#alphabets.set(part, found);
    return found;
  }
}

function sum(numbers: number[]): number {
  return numbers.reduce((total, each) => total + each, 0);
}

function lengthsOf(part: Part): [least: number, most: number] {
  if (part.type === "Assertion") return [0, 0];
  if (part.type === "Backreference") return [0, 0];
  if (part.type === "Quantifier") {
    const [least, most] = lengthsOf(part.element);
    return [least * part.min, most === 0 || part.max === 0 ? 0 : most * part.max];
  }
  if (part.type !== "Alternative" && !("alternatives" in part)) return [1, 1];
  const ranges = (part.type === "Alternative" ? part.elements : part.alternatives).map(lengthsOf);
  const [lows, highs] = [ranges.map(([low]) => low), ranges.map(([, high]) => high)];
  return part.type === "Alternative" ? [sum(lows), sum(highs)] : [Math.min(...lows), Math.max(...highs)];
}
