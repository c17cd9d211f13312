import type { StepContext } from "runsheet/kit";
import type { ROLES } from "./roles.ts";

export type Role = (typeof ROLES)[number];

/** A number stands for its digits, so that `see: 42` needs no quotes. */
export type Text = string | number | bigint;

/** How a step names an element. Every key that is given must hold. */
export interface Target {
  role?: Role;
  text?: Text;
  label?: Text;
  test_id?: Text;
  css?: string;
  exact?: boolean;
  nth?: number;
}

export interface ElementArgs extends Target {
  within?: Target;
  timeout?: string;
}

export interface SeeArgs extends ElementArgs {
  count?: number;
  value?: Text;
  checked?: boolean;
  enabled?: boolean;
}

/** The plugin's options, and the arguments of `browser.defaults`. */
export interface Settings {
  base_url?: string;
  timeout?: string;
  settle?: string;
  dialogs?: "accept" | "dismiss";
  viewport?: { width: number; height: number };
  locale?: string;
  insecure?: boolean;
  session?: boolean;
  executable?: string;
  headless?: boolean;
  args?: string[];
}

export type BrowserStep = StepContext<Settings>;
