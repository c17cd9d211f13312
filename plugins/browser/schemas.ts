import type { Mapping } from "runsheet/kit";
import { duration, flag, table } from "runsheet/kit";
import { ROLES } from "./roles.ts";

/** Empty text is part of every text, so a check for it could not fail. */
export function words(description: string): Mapping {
  return { type: ["string", "number"], pattern: "\\S", title: "text that is not blank", description };
}

export function oneOrMany(types: string[], description: string): Mapping {
  return { type: [...types, "array"], items: { type: types }, description };
}

function pixels(description: string): Mapping {
  return { type: "integer", minimum: 1, maximum: 10_000, description };
}

export const timeout = duration("How long to wait for the page. Default: 5s.");

const target = {
  role: { enum: [...ROLES].sort(), description: "The element's ARIA role, such as button, link, heading or row." },
  text: words("The element's text. With a role, also its accessible name."),
  label: words("A form field's label or placeholder."),
  test_id: words("The element's data-testid attribute."),
  css: { ...words("A CSS selector. Templated values are escaped."), type: "string" },
  exact: flag("Whether text or label is the whole text. Default: true for controls and fields, false for the rest."),
  nth: { type: "integer", minimum: 1, description: "Picks one of several matches, counting from 1." },
};

/** The arguments of an action that works on an element. */
export function elementSchema(more: Mapping = {}, required: string[] = []): Mapping {
  const within = { ...table(target), description: "Looks only inside this element." };
  return table({ ...target, ...more, within, timeout }, required);
}

/** These shape the page as it is made, so they cannot change afterwards. */
export const pageSettings = {
  viewport: {
    ...table({ width: pixels("In pixels."), height: pixels("In pixels.") }, ["width", "height"]),
    description: "The page's size. Default: 1280 by 720.",
  },
  locale: { type: "string", description: "The browser's language, such as en-GB. Default: the system's." },
  insecure: flag("Accepts any server certificate. Default: false."),
  session: flag("Starts the page with the case's HTTP cookies, default headers and login. Default: false."),
  executable: { type: "string", description: "Chromium's path, or its name on PATH. Default: the first one found." },
  headless: flag("false shows the browser's window. Default: true."),
  args: { type: "array", items: { type: "string" }, description: "More command-line switches for Chromium." },
};

export const settingsSchema = table({
  base_url: { type: "string", description: "Goes in front of every URL that has no scheme. Its path is kept." },
  timeout,
  settle: duration(
    "How long an absence or a count must hold with no request in flight. 0s ignores requests. Default: 200ms.",
  ),
  dialogs: { enum: ["accept", "dismiss"], description: "The answer to confirm() and the like. Default: dismiss." },
  ...pageSettings,
});
