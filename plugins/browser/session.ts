import type { Page } from "playwright-core";
import { type CleanupContext, ScenarioMistake } from "runsheet/kit";
import { browserError, reasonOf } from "./errors.ts";
import { sharedBrowser } from "./launch.ts";
import { sessionSlot, settingsOf } from "./settings.ts";
import { Traffic } from "./traffic.ts";
import type { BrowserStep, Settings } from "./types.ts";

const EVIDENCE_TIMEOUT_MS = 10_000;
const LOG_LINES_KEPT = 50;

/** One case's page, with cookies and storage of its own. */
export interface Session {
  page: Page;
  traffic: Traffic;
  /** A dialog may open at any moment, so it gets the answer that held for the latest step. */
  dialogs: Settings["dialogs"];
  /** The latest script errors, failed requests and dialogs. */
  log: string[];
}

export function currentSession(step: BrowserStep): Session {
  const { session } = sessionSlot(step);
  if (!session) throw new ScenarioMistake("no page is open", { hint: "start with browser.open, or the phrase go to" });
  session.dialogs = settingsOf(step).dialogs;
  return session;
}

export async function openSession(step: BrowserStep, firstUrl: string): Promise<Session> {
  const slot = sessionSlot(step);
  if (slot.session) return currentSession(step);
  const settings = settingsOf(step);
  const { viewport, locale, insecure, dialogs } = settings;
  const browser = await sharedBrowser(settings, step);
  step.signal.throwIfAborted();
  const opening = browser.newPage({ viewport, locale, ignoreHTTPSErrors: insecure });
  step.defer(async () => {
    slot.session = undefined;
    await (await opening.catch(() => undefined))?.context().close();
  }, "close the page");
  const page = await opening.catch((error: unknown) => {
    throw browserError(`cannot open a page: ${reasonOf(error)}`, "BROWSER_LAUNCH_FAILED");
  });
  const session: Session = { page, traffic: new Traffic(page), dialogs, log: [] };
  listen(session);
  step.onFailure((report) => collectEvidence(session, report));
  slot.session = session;
  if (settings.session) await (await import("./http-session.ts")).startWithHttpSession(page, firstUrl, step);
  return session;
}

function listen(session: Session): void {
  const { page, log } = session;
  const add = (line: string): void => {
    log.push(line);
    if (log.length > LOG_LINES_KEPT) log.shift();
  };
  page.on("pageerror", (error) => add(`uncaught ${error.name}: ${error.message}`));
  page.on("console", (message) => {
    // Chromium's own line about a failed request names neither its method nor its URL.
    if (message.type() === "error" && !message.text().startsWith("Failed to load resource")) {
      add(`console.error: ${message.text()}`);
    }
  });
  page.on("requestfailed", (request) => add(`${request.method()} ${request.url()} → ${request.failure()?.errorText}`));
  page.on("response", (response) => {
    if (response.status() >= 400 && !response.url().endsWith("/favicon.ico")) {
      add(`${response.request().method()} ${response.url()} → ${response.status()}`);
    }
  });
  page.on("dialog", (dialog) => {
    const accept = session.dialogs === "accept" || dialog.type() === "beforeunload";
    add(`${dialog.type()} ${accept ? "accepted" : "dismissed"}: ${dialog.message()}`);
    (accept ? dialog.accept(dialog.defaultValue()) : dialog.dismiss()).catch((error) => add(reasonOf(error)));
  });
}

/** A page that cannot be read must not add a failure to the one that is being reported. */
async function collectEvidence({ page, log }: Session, report: CleanupContext): Promise<void> {
  if (page.url() === "about:blank") return;
  const timeout = EVIDENCE_TIMEOUT_MS;
  const [picture, text] = await Promise.allSettled([
    page.screenshot({ timeout }),
    page.locator("body").first().innerText({ timeout }),
  ]);
  if (picture.status === "fulfilled") report.attach("failure.png", picture.value);
  else report.note(`no screenshot: ${reasonOf(picture.reason)}`);
  report.detail(
    "page",
    text.status === "fulfilled" ? `${page.url()}\n${text.value.replace(/\n+/g, "\n")}` : page.url(),
  );
  if (log.length > 0) report.detail("page log", log.join("\n"));
}
