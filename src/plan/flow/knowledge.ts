import { ANY, NOTHING, type Shape, union } from "./shape.ts";

/** The result that an `expect` or `as` with no action of its own means. No variable can have this name. */
export const LATEST = " latest";
/** The results of the actions with a `skip_if` just before, any one of which may stand in for a skipped one. */
export const ALTERNATIVES = " alternatives";

interface Change {
  name: string;
  from: Shape | undefined;
  to: Shape;
}

/** What is known of the variables at one point in a list of steps, over every way of getting there. */
export class Knowledge {
  /** Variables that are set before the first step, and of which nothing is known. */
  readonly #given: readonly string[];
  readonly #shapes = new Map<string, Shape>();
  readonly #changes: Change[] = [];
  #isLost = false;

  constructor(given: readonly string[]) {
    this.#given = given;
  }

  get names(): string[] {
    return [...this.#given, ...[...this.#shapes.keys()].filter((name) => !name.startsWith(" "))];
  }

  has(name: string): boolean {
    return this.#isLost || this.#shapes.has(name) || this.#given.includes(name);
  }

  get(name: string): Shape {
    return this.#shapes.get(name) ?? this.#atFirst(name);
  }

  set(name: string | undefined, shape: Shape): void {
    if (name === undefined) return;
    this.#changes.push({ name, from: this.#shapes.get(name), to: shape });
    this.#shapes.set(name, shape);
  }

  /** After a step that could not be understood, any name may be anything. */
  forget(): void {
    this.#isLost = true;
    this.#shapes.clear();
  }

  /** For work that may not happen, or may stop at any point: each variable may then be anything that it has been. */
  maybe<Result>(work: () => Result): Result {
    const start = this.#changes.length;
    const result = work();
    const joined = new Map<string, Shape>();
    for (const { name, from, to } of this.#changes.slice(start))
      joined.set(name, union(joined.get(name) ?? from ?? this.#atFirst(name), to));
    for (const [name, shape] of joined) this.set(name, shape);
    return result;
  }

  /** For work whose variables are its own. */
  apart(work: () => void): void {
    const start = this.#changes.length;
    work();
    for (const { name, from } of this.#changes.splice(start).reverse()) this.#restore(name, from);
  }

  /** Gives one variable a shape for the length of some work. */
  during<Result>(name: string, shape: Shape, work: () => Result): Result {
    const before = this.#shapes.get(name);
    this.#shapes.set(name, shape);
    const result = work();
    this.#restore(name, before);
    return result;
  }

  #restore(name: string, shape: Shape | undefined): void {
    if (shape) this.#shapes.set(name, shape);
    else this.#shapes.delete(name);
  }

  #atFirst(name: string): Shape {
    return this.#given.includes(name) || this.#isLost ? ANY : NOTHING;
  }
}
