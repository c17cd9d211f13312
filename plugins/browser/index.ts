import { type ActionDefinition, definePlugin, flag, type Mapping, ScenarioMistake, table, text } from "runsheet/kit";
import { checkElement, elementProblems } from "./check.ts";
import { elementSchema, oneOrMany, settingsSchema, timeout, words } from "./schemas.ts";
import { setDefaults } from "./settings.ts";
import type { BrowserStep, ElementArgs, Settings } from "./types.ts";

interface ElementAction<Args> extends Omit<ActionDefinition<Args, Settings>, "run"> {
  /** With no element named, the action works on the page or the enclosing element. */
  optional?: boolean;
  load(): Promise<(args: Args, step: BrowserStep) => unknown>;
}

function onElement<Args extends ElementArgs>(action: ElementAction<Args>): ActionDefinition<Args, Settings> {
  const { optional = false, load, ...definition } = action;
  return {
    schema: elementSchema(),
    parts: ["css"],
    asTyped: ["text", "label", "test_id", "within", "value", "option"],
    returnsNothing: true,
    check: (args: Mapping, context) => checkElement(args, context, optional),
    ...definition,
    async run(args, step) {
      const problems = elementProblems(args, optional);
      if (problems.length > 0) throw new ScenarioMistake(problems);
      return (await load())(args, step);
    },
  };
}

const input = (): Promise<typeof import("./input.ts")> => import("./input.ts");
const reading = (): Promise<typeof import("./read.ts")> => import("./read.ts");
const url = { type: "string", description: "A whole URL, or a path under base_url. Templated values are encoded." };
const SCALARS = ["string", "number"];

export default definePlugin<Settings>({
  name: "browser",
  description: "Drives a page in Chromium, through Playwright.",
  options: settingsSchema,
  actions: {
    open: {
      description: "Goes to a URL and waits for the page to load. Gives its url, status and title.",
      schema: table(
        {
          url,
          check: flag("false lets a status of 400 or more pass. Default: true."),
          timeout: { ...timeout, description: "How long the page may take to load. Default: 30s." },
        },
        ["url"],
      ),
      shorthand: "url",
      parts: ["url"],
      checks: true,
      result: table({
        url: text("Where the page is, after any redirects."),
        status: { type: ["integer", "null"], description: "null when only the part after # changed." },
        title: text("The page's title."),
      }),
      run: async (args, step) => (await import("./navigate.ts")).open(args, step),
    },
    at: {
      description: "Waits until the page is at a URL, has a title, or both.",
      schema: { ...table({ url, title: words("The page's whole title."), timeout }), minProperties: 1 },
      shorthand: "url",
      parts: ["url"],
      asTyped: ["title"],
      checks: true,
      returnsNothing: true,
      run: async (args, step) => (await import("./navigate.ts")).at(args, step),
    },
    click: onElement({
      description: "Clicks an element. A bare text means the button, link or other control of that name.",
      shorthand: "text",
      load: async () => (await input()).click,
    }),
    hover: onElement({
      description: "Moves the pointer over an element.",
      shorthand: "text",
      load: async () => (await input()).hover,
    }),
    fill: onElement({
      description: "Replaces what a field holds.",
      schema: elementSchema({ value: { type: SCALARS, description: "The new text. Empty text clears." } }, ["value"]),
      load: async () => (await input()).fill,
    }),
    select: onElement({
      description: "Chooses from a select element.",
      schema: elementSchema({ option: oneOrMany(SCALARS, "An option's text or value, or several.") }, ["option"]),
      load: async () => (await input()).select,
    }),
    check: onElement({
      description: "Ticks or clears a checkbox, or picks a radio button.",
      schema: elementSchema({ checked: flag("false clears it. Default: true.") }),
      shorthand: "label",
      load: async () => (await input()).check,
    }),
    upload: onElement({
      description: "Gives files to a file field, even a hidden one.",
      schema: elementSchema({ file: oneOrMany(["string"], "A file's path, or several.") }, ["file"]),
      load: async () => (await input()).upload,
    }),
    press: onElement({
      description: "Presses a key, in an element or wherever the focus is.",
      schema: elementSchema({ key: { type: "string", description: "Such as Enter or Control+a." } }, ["key"]),
      shorthand: "key",
      optional: true,
      load: async () => (await input()).press,
    }),
    see: onElement({
      description: "Waits until an element is visible, or with count: 0 until none is.",
      schema: elementSchema({
        count: { type: "integer", minimum: 0, description: "Exactly how many are visible. Default: at least one." },
        value: { type: SCALARS, description: "What the field holds." },
        checked: flag("Whether the checkbox or radio button is ticked."),
        enabled: flag("Whether the control can be used."),
      }),
      shorthand: "text",
      checks: true,
      load: async () => (await import("./see.ts")).see,
    }),
    text: onElement({
      description: "Gives the visible text of an element or of the page, or what a field holds.",
      shorthand: "css",
      optional: true,
      returnsNothing: false,
      result: { type: "string" },
      load: async () => (await reading()).text,
    }),
    screenshot: onElement({
      description: "Attaches a picture of the page, or of an element, to the report. Gives the attachment.",
      schema: elementSchema({
        name: { type: "string", minLength: 1, description: "The file's name. Default: screenshot.png." },
        full_page: flag("Includes what is scrolled out of view. Default: false."),
      }),
      shorthand: "name",
      optional: true,
      returnsNothing: false,
      result: table({
        name: text("The file's name."),
        mediaType: text("image/png"),
        path: text("Where it was saved."),
      }),
      load: async () => (await reading()).screenshot,
    }),
    within: onElement({
      description: "Makes later steps look only inside an element, for the rest of the case or the enclosing block.",
      shorthand: "css",
      load: async () => (await import("./find.ts")).within,
    }),
    defaults: {
      description: "Changes the browser's settings, for the rest of the case or the enclosing block.",
      schema: settingsSchema,
      returnsNothing: true,
      run: setDefaults,
    },
  },
});
