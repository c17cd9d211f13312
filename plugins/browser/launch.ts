import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import type { Browser, BrowserType } from "playwright-core";
import { ActionError, messageOf, ScenarioMistake, type SharedContext } from "runsheet/kit";
import { findProgram, packageFile } from "#helpers";
import { reasonOf } from "./errors.ts";
import type { BrowserStep, Settings } from "./types.ts";

const PACKAGES = ["playwright-core", "playwright", "@playwright/test"];
const PROGRAMS = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome", "microsoft-edge"];
// These systems install browsers outside PATH.
const USUAL_PLACES: Partial<Record<NodeJS.Platform, string[]>> = {
  darwin: ["Chromium", "Google Chrome"].map((name) => `/Applications/${name}.app/Contents/MacOS/${name}`),
  win32: [
    String.raw`C:\Program Files\Google\Chrome\Application\chrome.exe`,
    String.raw`C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe`,
  ],
};
const QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"];

/** The run's browser for these launch options. One that has crashed is replaced, so that it fails only its own cases. */
export async function sharedBrowser(settings: Settings, step: BrowserStep): Promise<Browser> {
  const { executable, headless = true, args = [] } = settings;
  for (let generation = 0; ; generation++) {
    const key = `browser ${JSON.stringify([executable, headless, args, generation])}`;
    const browser = await step.shared(key, (run) => launch({ executable, headless, args }, step.root, run));
    if (browser.isConnected()) return browser;
    step.signal.throwIfAborted();
  }
}

async function launch(
  { executable, headless, args = [] }: Settings,
  root: string,
  run: SharedContext,
): Promise<Browser> {
  const chromium = loadPlaywright(root);
  const executablePath = executable === undefined ? findChromium(chromium) : namedChromium(executable, root);
  const launching = chromium.launch({
    executablePath,
    headless,
    args: [...QUIET, ...args],
    // Playwright would end the process on a signal, before any cleanup had run.
    handleSIGINT: false,
    handleSIGTERM: false,
    handleSIGHUP: false,
  });
  // Registered before the wait, so that a run which ends during the launch still closes it.
  run.defer(async () => (await launching.catch(() => undefined))?.close());
  return launching.catch((error: unknown) => {
    const noDisplay = !headless && /X ?Server|\$DISPLAY/i.test(messageOf(error));
    const said = [...new Set(messageOf(error).match(/(?<=\]\[err\] ).+/g))].join("\n");
    throw new ActionError(
      `cannot start ${executablePath}: ${noDisplay ? "there is no display" : said || reasonOf(error)}`,
      {
        code: "BROWSER_LAUNCH_FAILED",
        name: "BrowserError",
        hint: noDisplay
          ? "set headless = true, or run under xvfb-run"
          : "check that it is Chromium, and starts by itself",
      },
    );
  });
}

/** The project's own copy comes first, since Runsheet may be installed elsewhere. */
function loadPlaywright(root: string): BrowserType {
  for (const from of [join(root, "package.json"), packageFile("package.json")]) {
    const require = createRequire(from);
    const name = PACKAGES.find((each) => isInstalled(require, each));
    if (name) return (require(name) as typeof import("playwright-core")).chromium;
  }
  throw new ScenarioMistake("browser steps need Playwright, which is not installed", {
    hint: "run: npm install --save-dev playwright-core",
  });
}

function isInstalled(require: NodeJS.Require, name: string): boolean {
  try {
    return Boolean(require.resolve(name));
  } catch {
    return false;
  }
}

function findChromium(chromium: BrowserType): string {
  const places = [...PROGRAMS, ...(USUAL_PLACES[process.platform] ?? []), chromium.executablePath()];
  const found = places.map((place) => findProgram(place, process.env)).find(Boolean);
  if (found) return found;
  throw new ScenarioMistake(`browser steps need Chromium, and PATH has none of: ${PROGRAMS.join(", ")}`, {
    hint: "install it (apt-get install chromium, or npx playwright-core install chromium), or set executable in [plugins.browser]",
  });
}

function namedChromium(executable: string, root: string): string {
  const found = findProgram(/[\\/]/.test(executable) ? resolve(root, executable) : executable, process.env);
  if (found) return found;
  throw new ScenarioMistake(`the browser's executable is set to "${executable}", but there is no such program`, {
    hint: "give Chromium's path or its name on PATH, or leave executable out to have it found",
  });
}
