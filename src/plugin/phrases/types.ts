import type { Place } from "../../base/types.ts";
import type { UserFunction } from "../../source/modules.ts";
import type { Pattern } from "./pattern.ts";

/** What `with` may give a modifier: text, any scalar, any data, or one of some words. */
export type ModifierKind = "quoted" | "unquoted" | "any" | readonly string[];

/** What a type and a phrase have in common: modifiers, and steps that run when it is used. */
export interface PhraseScript {
  plugin: PhrasePlugin;
  description?: string;
  modifiers: ReadonlyMap<string, ModifierKind>;
  /** As written. The planner checks and compiles them. */
  steps: readonly unknown[];
  place: Place;
}

export interface Phrase extends PhraseScript {
  pattern: Pattern;
  returns?: PhraseType;
  handlerName?: string;
  handler?: UserFunction;
}

export interface PhraseType extends PhraseScript {
  /** With its plugin: `shop.api`. */
  name: string;
  /** Keeps the enclosing block's phrases and `ctx`. */
  passthrough: boolean;
  /** Full names. */
  allowedChildren: readonly string[];
  phrases: Phrase[];
}

export interface PhrasePlugin {
  name: string;
  description?: string;
  version?: string;
  handlersFile?: string;
  /** By short name. */
  types: Map<string, PhraseType>;
  place: Place;
}
