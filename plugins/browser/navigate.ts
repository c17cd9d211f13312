import { CheckFailure, ScenarioMistake, showValue } from "runsheet/kit";
import { browserError, isTimeout, reasonOf } from "./errors.ts";
import { currentSession, openSession } from "./session.ts";
import { sessionSlot, settingsOf } from "./settings.ts";
import type { BrowserStep, Text } from "./types.ts";
import { urlFrom } from "./url.ts";
import { Wait } from "./wait.ts";

interface OpenArgs {
  check?: boolean;
  timeout?: string;
}

interface AtArgs {
  url?: string;
  title?: Text;
  timeout?: string;
}

export interface OpenedPage {
  url: string;
  /** Null when only the part after `#` changed. */
  status: number | null;
  title: string;
}

function wantedUrl(step: BrowserStep): string {
  return urlFrom(step.parts("url"), settingsOf(step).base_url, sessionSlot(step).session?.page.url());
}

export async function open({ check = true, timeout = "30s" }: OpenArgs, step: BrowserStep): Promise<OpenedPage> {
  const url = wantedUrl(step);
  const { page } = await openSession(step, url);
  const wait = new Wait(step, timeout);
  const response = await page.goto(url, { timeout: wait.left }).catch((error: unknown) => {
    const reason = isTimeout(error) ? `it did not finish loading (${wait.spent})` : reasonOf(error);
    throw browserError(`cannot open ${url}: ${reason}`, "BROWSER_OPEN_FAILED");
  });
  const status = response?.status() ?? null;
  step.summary(status === null ? url : `${url} → ${status}`);
  if (check && status !== null && status >= 400) {
    throw new CheckFailure([{ message: `${url} answered ${status}`, hint: "if that is expected, add check: false" }]);
  }
  // A page may move on as soon as it has loaded, and then has no title to give yet.
  return { url: page.url(), status, title: await page.title().catch(() => "") };
}

/** The query and the part after `#` count only when the wanted URL has them. */
function isAt(actual: URL, wanted: URL): boolean {
  const samePlace = (["protocol", "host", "pathname"] as const).every((key) => actual[key] === wanted[key]);
  const sameQuery = !wanted.search || String(actual.searchParams) === String(wanted.searchParams);
  return samePlace && sameQuery && (!wanted.hash || actual.hash === wanted.hash);
}

export async function at({ url, title, timeout }: AtArgs, step: BrowserStep): Promise<void> {
  if (url === undefined && title === undefined) {
    throw new ScenarioMistake("there is nothing to check", { hint: "give a url or a title" });
  }
  const { page } = currentSession(step);
  const wanted = url === undefined ? undefined : wantedUrl(step);
  await new Wait(step, timeout).until(async () => {
    if (wanted && !isAt(new URL(page.url()), new URL(wanted))) {
      return { message: `expected the page to be at ${wanted}, but it is at ${page.url()}` };
    }
    const shown = await page.title();
    if (title === undefined || shown === String(title)) return undefined;
    return { message: `expected the title ${showValue(String(title))}, got ${showValue(shown)}` };
  });
}
