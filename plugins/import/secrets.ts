import { claim, identifier } from "./text.ts";

/** The credentials that go to `.env`, each under the name of an environment variable. */
export class Secrets {
  readonly values: Map<string, string> = new Map();
  readonly #existing: Readonly<Record<string, string>>;
  readonly #taken: Set<string>;
  readonly #names = new Map<string, string>();

  /** `existing` is what the project's `.env` holds already. */
  constructor(existing: Readonly<Record<string, string>>) {
    this.#existing = existing;
    this.#taken = new Set(Object.keys(existing));
  }

  /**
   * Gives the expression that reads the value. The name starts with its owner's, because a variable that the shell
   * already has, such as PWD, would win over the file.
   */
  keep(owner: string, name: string, value: string): string {
    const words = [identifier(owner).split("_").slice(0, 2).join("_"), identifier(name).replace(/_value$/, "")];
    const wanted = words
      .join("_")
      .replace(/([a-z\d])([A-Z])/g, "$1_$2")
      .toUpperCase();
    const key = `${wanted}=${value}`;
    const chosen = this.#names.get(key) ?? (this.#existing[wanted] === value ? wanted : claim(wanted, this.#taken));
    this.#names.set(key, chosen);
    this.values.set(chosen, value);
    return `env.${chosen}`;
  }

  /** The lines that `.env` lacks. */
  newLines(): string[] {
    const quote = (value: string): string =>
      /^[\w.,:/@+=-]*$/.test(value)
        ? value
        : `"${value.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n").replaceAll("\r", "\\r")}"`;
    return [...this.values]
      .filter(([name]) => !Object.hasOwn(this.#existing, name))
      .map(([name, value]) => `${name}=${quote(value)}`);
  }
}
