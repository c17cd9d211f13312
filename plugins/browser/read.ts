import type { Locator } from "playwright-core";
import type { Attachment } from "runsheet/kit";
import { namesElement } from "./check.ts";
import { browserError, reasonOf } from "./errors.ts";
import { actOn } from "./input.ts";
import { currentSession } from "./session.ts";
import type { BrowserStep, ElementArgs } from "./types.ts";
import { Wait } from "./wait.ts";

interface ScreenshotArgs extends ElementArgs {
  name?: string;
  full_page?: boolean;
}

async function textOf(element: Locator, options: { timeout: number }): Promise<string> {
  const isField = (await element.and(element.page().locator("input, textarea, select")).count()) > 0;
  return isField ? element.inputValue(options) : (await element.innerText(options)).trim();
}

export function text(args: ElementArgs, step: BrowserStep): Promise<string> {
  return actOn(args, step, { verb: "read", perform: textOf });
}

export async function screenshot(
  { name = "screenshot", full_page: fullPage, ...args }: ScreenshotArgs,
  step: BrowserStep,
): Promise<Attachment> {
  // Drawing a page takes longer than finding something in it.
  const timeout = args.timeout ?? "30s";
  const picture = namesElement({ ...args.within, ...args })
    ? await actOn(args, step, {
        verb: "photograph",
        perform: (element) => element.screenshot({ timeout: new Wait(step, timeout).left }),
      })
    : await currentSession(step)
        .page.screenshot({ fullPage, timeout: new Wait(step, timeout).left })
        .catch((error: unknown) => {
          throw browserError(`cannot photograph the page: ${reasonOf(error)}`, "BROWSER_ACTION_FAILED");
        });
  return step.attach(/\.png$/i.test(name) ? name : `${name}.png`, picture);
}
