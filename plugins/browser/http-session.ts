import type { Page } from "playwright-core";
import type { HeaderList } from "runsheet/kit";
import { type PreparedRequest, prepareRequest, withoutHeaders } from "runsheet/kit/http";
import { browserError, reasonOf } from "./errors.ts";
import type { BrowserStep } from "./types.ts";

const BROWSERS_OWN = /^(user-agent|accept(-encoding)?|cookie|host|connection|expect|content-.*)$/i;

/**
 * Playwright's own ways to add a header also send it to other sites, or after a redirect to one. Chromium asks about
 * each hop by itself.
 */
async function addHeaders(page: Page, origins: readonly string[], added: HeaderList): Promise<void> {
  const devTools = await page.context().newCDPSession(page);
  devTools.on("Fetch.requestPaused", ({ requestId, request }) => {
    const own = Object.entries(request.headers);
    const lacking = added.filter(([name]) => !own.some(([each]) => each.toLowerCase() === name.toLowerCase()));
    const headers = [...own, ...lacking].map(([name, value]) => ({ name, value }));
    // This fails only when the page has gone, or has given the request up.
    devTools.send("Fetch.continueRequest", { requestId, headers }).catch(() => {});
  });
  await devTools.send("Fetch.enable", { patterns: origins.map((origin) => ({ urlPattern: `${origin}/*` })) });
}

function originsOf({ origin, baseUrl }: PreparedRequest): string[] {
  return [...new Set([origin, ...(baseUrl && URL.canParse(baseUrl) ? [new URL(baseUrl).origin] : [])])];
}

/** Gives a new page a copy of the case's cookies, and its default headers for the first URL's origin and the API's. */
export async function startWithHttpSession(page: Page, firstUrl: string, step: BrowserStep): Promise<void> {
  if (!/^https?:/.test(firstUrl)) return;
  const request = await prepareRequest({ url: firstUrl }, step, [{ kind: "literal", text: firstUrl }]);
  const headers = withoutHeaders(request.headers, BROWSERS_OWN);
  try {
    await page.context().addCookies(request.allCookies());
    if (headers.length > 0) await addHeaders(page, originsOf(request), headers);
  } catch (error) {
    throw browserError(`cannot give the page the HTTP session: ${reasonOf(error)}`, "BROWSER_OPEN_FAILED");
  }
}
