import type { Locator } from "playwright-core";
import { didYouMean, messageOf, ScenarioMistake, showValue } from "runsheet/kit";
import { namesElement } from "./check.ts";
import { controlsNamed, cssFrom, describe, locate, type Root, visible } from "./locate.ts";
import { CONTROL_ROLES, FIELD_ROLES } from "./roles.ts";
import { currentSession, type Session } from "./session.ts";
import type { BrowserStep, ElementArgs, Target } from "./types.ts";
import { type Miss, Wait } from "./wait.ts";

const SCOPE = "browser.within";

export interface FindOptions {
  /** A bare text is a whole name, and a control of that name comes before other text. */
  control?: boolean;
  hidden?: boolean;
}

/** The visible matches of one look at the page. */
export interface Matches {
  locator: Locator;
  count: number;
  /** Why there may be none, or several. */
  hint: Miss["hint"];
}

/** One step's search for an element, inside the elements that enclose it. */
export class Search {
  readonly session: Session;
  readonly wait: Wait;
  /** Outermost first. The step's own element is the last, if it names one. */
  readonly chain: readonly Target[];

  constructor({ within, timeout, ...target }: ElementArgs, step: BrowserStep) {
    this.session = currentSession(step);
    this.wait = new Wait(step, timeout);
    if (target.css !== undefined) target.css = cssFrom(step.parts("css"));
    this.chain = [...(step.setting<Target[]>(SCOPE) ?? []), within ?? {}, target].filter(namesElement);
  }

  /** `button "Save" within form "Profile"`. */
  get name(): string {
    return nameOf(this.chain);
  }

  /** Each enclosing element must be there, once: otherwise everything would seem absent from it. */
  async look(options: FindOptions = {}): Promise<Matches | Miss> {
    let root: Root = this.session.page;
    for (const [index, target] of this.chain.slice(0, -1).entries()) {
      const matches = await matchesOf(root, target, {});
      if (matches.count !== 1) return notOne(nameOf(this.chain.slice(0, index + 1)), matches);
      root = matches.locator;
    }
    return matchesOf(root, this.chain.at(-1) ?? { css: "body" }, options);
  }

  /** Waits for exactly one match. */
  async one(options?: FindOptions): Promise<Locator> {
    let found: Locator | undefined;
    await this.wait.until(async () => {
      const matches = await this.look(options);
      if ("message" in matches) return matches;
      found = matches.locator;
      return matches.count === 1 ? undefined : notOne(this.name, matches);
    });
    return found as Locator;
  }
}

function nameOf(chain: readonly Target[]): string {
  return chain.map(describe).reverse().join(" within ") || "page";
}

export function notOne(name: string, { count, hint }: Matches): Miss {
  return { message: count === 0 ? `found no ${name}` : `expected one ${name}, found ${count}`, hint };
}

async function matchesOf(root: Root, target: Target, options: FindOptions): Promise<Matches> {
  const { text, exact = true, nth, ...others } = target;
  const bare = options.control && text !== undefined && !namesElement(others);
  const controls = bare ? visible(controlsNamed(root, text, exact)) : undefined;
  const all = controls && (await controls.count()) > 0 ? controls : locate(root, bare ? { text, exact } : target);
  const shown = options.hidden ? all : visible(all);
  const locator = nth === undefined ? shown : shown.nth(nth - 1);
  const count = await locator.count().catch((error: unknown) => {
    if (target.css === undefined || !/selector/i.test(messageOf(error))) throw error;
    throw new ScenarioMistake(`${showValue(target.css)} is not a CSS selector`);
  });
  const hint = async (): Promise<string | undefined> => {
    if (count > 1) return "narrow it down with within, or pick one with nth";
    if (count > 0) return undefined;
    if ((await shown.count()) > 0) return `there are only ${await shown.count()}`;
    return (await all.count()) > 0 ? "it is on the page, but hidden" : similarNames(root, target, Boolean(bare));
  };
  return { locator, count, hint: () => hint().catch(() => undefined) };
}

async function similarNames(root: Root, { role, text, label }: Target, control: boolean): Promise<string | undefined> {
  const fieldRoles = [...FIELD_ROLES, "checkbox", "radio", "switch"];
  const roles: readonly string[] = role ? [role] : label !== undefined ? fieldRoles : control ? CONTROL_ROLES : [];
  const typed = label ?? text;
  if (typed === undefined || roles.length === 0) return undefined;
  const outline = await ("goto" in root ? root.locator("body") : root).ariaSnapshot({ timeout: 2000 });
  const names = [...outline.matchAll(/^\s*- '?(\w+) ("(?:[^"\\]|\\.)*")/gm)]
    .filter(([, each]) => roles.includes(each as string))
    .map(([, , name]) => JSON.parse(name as string) as string);
  return didYouMean(String(typed), names);
}

export async function within(args: ElementArgs, step: BrowserStep): Promise<void> {
  const search = new Search(args, step);
  await search.one();
  step.setSetting(SCOPE, search.chain);
}
