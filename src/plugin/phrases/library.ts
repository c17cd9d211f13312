import { packageFile } from "../../base/lazy.ts";
import type { Validators } from "../../match/schema/validators.ts";
import type { Diagnostics } from "../../source/diagnostics.ts";
import { readPhrasePlugin, SHIPPED_PHRASE_PLUGINS } from "./read.ts";
import type { PhrasePlugin, PhraseType } from "./types.ts";

/** A project's phrase plugins, and the ones that ship, which are read only when a scenario names them. */
export class PhraseLibrary {
  readonly own: readonly PhrasePlugin[];
  readonly #plugins = new Map<string, () => PhrasePlugin | undefined>();

  constructor(own: PhrasePlugin[], validators: Validators, diagnostics: Diagnostics) {
    this.own = own;
    for (const name of SHIPPED_PHRASE_PLUGINS) {
      let plugin: PhrasePlugin | undefined;
      this.#plugins.set(name, () => {
        plugin ??= readPhrasePlugin(packageFile("plugins", name, `${name}.toml`), validators, diagnostics);
        return plugin;
      });
    }
    for (const plugin of own) this.#plugins.set(plugin.name, () => plugin);
  }

  get names(): string[] {
    return [...this.#plugins.keys()];
  }

  turnOff(name: string): void {
    this.#plugins.delete(name);
  }

  all(): PhrasePlugin[] {
    return [...this.#plugins.values()].flatMap((read) => read() ?? []);
  }

  allTypes(): PhraseType[] {
    return this.all().flatMap((plugin) => [...plugin.types.values()]);
  }

  /** By full name: `shop.api`. */
  findType(name: string): PhraseType | undefined {
    const dot = name.indexOf(".");
    return this.#plugins
      .get(name.slice(0, dot))?.()
      ?.types.get(name.slice(dot + 1));
  }
}
