import type { Locator, Page } from "playwright-core";
import { parseDuration, showValue } from "runsheet/kit";
import { isTimeout } from "./errors.ts";
import { notOne, Search } from "./find.ts";
import { visible } from "./locate.ts";
import type { Session } from "./session.ts";
import { settingsOf } from "./settings.ts";
import type { BrowserStep, SeeArgs } from "./types.ts";
import type { Miss } from "./wait.ts";

type State = Pick<SeeArgs, "value" | "checked" | "enabled">;

const TIMED_OUT = "to stay on the page";

export async function see({ count, value, checked, enabled, ...args }: SeeArgs, step: BrowserStep): Promise<void> {
  const search = new Search(args, step);
  const hasState = (value ?? checked ?? enabled) !== undefined;
  const look = async (): Promise<Miss | undefined> => {
    const matches = await search.look();
    if ("message" in matches) return matches;
    if (count === undefined ? matches.count === 0 || (hasState && matches.count > 1) : matches.count !== count) {
      if (count === undefined || matches.count === 0) return notOne(search.name, matches);
      return { message: `expected ${["no", "one"][count] ?? `${count} of`} ${search.name}, found ${matches.count}` };
    }
    for (let index = 0; hasState && index < matches.count; index++) {
      const wrong = await wrongState(matches.locator.nth(index), { value, checked, enabled }, search.wait.left);
      if (wrong) return { message: `expected the ${search.name} ${wrong}`, isCutShort: wrong === TIMED_OUT };
    }
    return undefined;
  };
  // A page that is still filling up passes through every count below its last.
  const settleMs = parseDuration(settingsOf(step).settle ?? "200ms");
  await search.wait.until(count === undefined ? look : onceSettled(look, search.session, settleMs));
}

async function wrongState(element: Locator, state: State, timeout: number): Promise<string | undefined> {
  const { value, checked, enabled } = state;
  try {
    const held = value === undefined ? undefined : await element.inputValue({ timeout });
    if (value !== undefined && held !== String(value))
      return `to hold ${showValue(String(value))}, got ${showValue(held)}`;
    if (checked !== undefined && checked !== (await element.isChecked({ timeout }))) {
      return checked ? "to be checked" : "to be unchecked";
    }
    if (enabled !== undefined && enabled !== (await element.isEnabled({ timeout }))) {
      return enabled ? "to be enabled" : "to be disabled";
    }
    return undefined;
  } catch (error) {
    if (isTimeout(error)) return TIMED_OUT;
    throw error;
  }
}

/** Passes only when `look` has kept passing for `settleMs`, on a loaded page that made no request meanwhile. */
function onceSettled(
  look: () => Promise<Miss | undefined>,
  { page, traffic }: Session,
  settleMs: number,
): () => Promise<Miss | undefined> {
  let calm: { since: number; requests: number } | undefined;
  const hint = (): string => "if its requests never end, set settle to 0s in browser.defaults";
  const busy = (): Miss | undefined => {
    if (settleMs === 0) return undefined;
    const { pending, started } = traffic;
    if (pending.length > 0) return { message: `the page is still waiting for ${pending.join(", ")}`, hint };
    return calm && calm.requests !== started ? { message: "the page keeps making requests", hint } : undefined;
  };
  return async () => {
    const now = { since: performance.now(), requests: traffic.started };
    const miss = (await notLoaded(page)) ?? (await look()) ?? busy();
    calm = miss ? undefined : (calm ?? now);
    if (!calm) return miss;
    return now.since - calm.since >= settleMs ? undefined : { message: "the page has not settled", pending: true };
  };
}

async function notLoaded(page: Page): Promise<Miss | undefined> {
  if (/^(about|chrome-error):/.test(page.url())) return { message: "the page did not load" };
  if ((await page.evaluate("document.readyState")) !== "complete") return { message: "the page is still loading" };
  const content = page
    .getByText(/\S/)
    .or(page.locator("img, svg, canvas, video, iframe, input, button, textarea, select"));
  return (await visible(content).count()) > 0 ? undefined : { message: "the page is blank" };
}
