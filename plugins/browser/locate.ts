import type { Locator, Page } from "playwright-core";
import { showValue, type TextPart } from "runsheet/kit";
import { CONTROL_ROLES, FIELD_ROLES } from "./roles.ts";
import type { Role, Target, Text } from "./types.ts";

export type Root = Page | Locator;

const FIELDS = ["input", "textarea", "select", "[contenteditable]"]
  .concat([...FIELD_ROLES, "checkbox", "radio", "switch"].map((role) => `[role=${role}]`))
  .join();
const KNOWN_BY_NAME: readonly Role[] = [...CONTROL_ROLES, ...FIELD_ROLES];

/** Matches the text in its own case, with any white space between its words. No character of it is syntax. */
function textPattern(text: Text, whole: boolean): RegExp {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const words = String(text).trim().split(/\s+/);
  const source = words.map((word) => word.replace(/\W/g, escaped)).join("\\s+");
  return new RegExp(whole ? `^\\s*${source}\\s*$` : source);
}

/** A value that is the whole selector is one. Elsewhere it is escaped, in a way that holds in names and strings alike. */
export function cssFrom(parts: readonly TextPart[]): string {
  const escaped = (character: string): string => `\\${character.charCodeAt(0).toString(16).padStart(6, "0")} `;
  return parts.reduce((css, part) => {
    if (part.kind === "literal" || part.safe || parts.length === 1) return css + part.text;
    // A name cannot start with a digit, while :nth-child() needs its digits bare.
    return css + part.text.replace(/[#.]$/.test(css) ? /^\d|[^\w\u0080-\uffff-]/g : /[^\w\u0080-\uffff-]/g, escaped);
  }, "");
}

export function visible(locator: Locator): Locator {
  return locator.filter({ visible: true });
}

function anyOf(locators: Locator[]): Locator {
  return locators.reduce((all, each) => all.or(each));
}

export function controlsNamed(root: Root, text: Text, exact = true): Locator {
  return anyOf(CONTROL_ROLES.map((role) => root.getByRole(role, { name: textPattern(text, exact) })));
}

function fieldsLabelled(root: Root, label: RegExp): Locator {
  // A label that is wrapped around a list holds the options' text too; the accessible name does not.
  const named = FIELD_ROLES.map((role) => root.getByRole(role, { name: label }));
  return anyOf([root.getByLabel(label).and(root.locator(FIELDS)), root.getByPlaceholder(label), ...named]);
}

/** Every element that fits all the keys but `nth`, hidden ones too. */
export function locate(root: Root, { role, text, label, test_id: testId, css, exact }: Target): Locator {
  const conditions = [
    role && root.getByRole(role),
    label !== undefined && fieldsLabelled(root, textPattern(label, exact ?? true)),
    testId !== undefined && root.getByTestId(String(testId)),
    css !== undefined && root.locator(`css=${css}`),
  ].filter((each) => typeof each === "object");
  const all = conditions.length > 0 ? conditions.reduce((both, each) => both.and(each)) : undefined;
  if (text === undefined) return all as Locator;

  const byName = role !== undefined && KNOWN_BY_NAME.includes(role);
  const pattern = textPattern(text, exact ?? byName);
  if (!all) return root.getByText(pattern);
  const holding = all.filter({ has: visible(all.page().getByText(pattern)) });
  if (!role) return holding;
  const named = all.and(root.getByRole(role, { name: pattern }));
  if (CONTROL_ROLES.some((each) => each === role)) return named.or(holding.filter({ hasText: pattern }));
  return byName ? named : named.or(holding);
}

/** As messages name it: `button "Save"`, `field "Name"`, `element matching "#cart"`. */
export function describe({ role, text, label, test_id: testId, css, nth }: Target): string {
  const quoted = (value: Text | undefined): string | undefined =>
    value === undefined ? undefined : showValue(String(value));
  const kind = role ?? (label !== undefined ? "field" : testId === undefined && css === undefined ? "text" : "element");
  const words = [
    kind,
    quoted(label),
    quoted(text),
    testId !== undefined && `with test id ${quoted(testId)}`,
    css !== undefined && `matching ${quoted(css)}`,
    nth !== undefined && `number ${nth}`,
  ];
  return words.filter(Boolean).join(" ");
}
