import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { closedPort } from "../http/support.ts";
import { withoutChromium as skip } from "../support/chromium.ts";
import { expectRun } from "../support/expect.ts";
import { isRunning, project } from "../support/project.ts";
import { expectDiagnostics, expectOutcomes, runScenarios } from "../support/scenarios.ts";
import { serve } from "../support/server.ts";

const PAGE = `<!doctype html><title>Shop</title><h1>Tea shop</h1>
  <form aria-label="Order" onsubmit="event.preventDefault(); fetch('/slow').then(() => (out.innerHTML = '<p role=alert>Ordered</p>'))">
    <label>Name <input id="who"></label> <input placeholder="Locked" readonly>
    <label>Size <select><option>Small<option value="l">Large</select></label>
    <label><input type="checkbox"> Gift</label> <label>Photo <input type="file" onchange="out.textContent = this.files[0].name"></label>
    <button>Order</button> <button disabled>Pay</button>
  </form>
  <ul><li data-testid="tea">Green <button onclick="this.parentNode.remove()">Remove</button><li data-kind='a"b'>Black <button>Remove</button></ul>
  <a href="/next?q=1">Next</a> <p hidden>Secret</p> <span onmouseover="out.textContent = 'Hovered'">Tip</span>
  <button onclick="out.textContent = confirm('Sure?')">Ask</button> <button onclick="fetch('/missing'); nope()">Break</button>
  <div id="out"></div> <p id="visits"></p><script>visits.textContent = 'visit ' + (localStorage.n = Number(localStorage.n ?? 0) + 1)</script>`;

function shop(t) {
  return serve(t, ({ url }, response) => {
    response.writeHead(url === "/missing" ? 404 : 200, { "content-type": "text/html" });
    setTimeout(() => response.end(url === "/" ? PAGE : "<title>Next</title>More"), url === "/slow" ? 400 : 0);
  });
}

/** A check that is meant to fail need not wait long. */
async function onThePage(t, table, wrap) {
  const { url } = await shop(t);
  return expectOutcomes(
    table.map(([steps, outcome]) => [wrap(steps, outcome === "passed" ? "20s" : "3s"), outcome]),
    {
      args: ["--concurrency=2"],
      config: `[plugins.browser]\nbase_url = "${url}"`,
      tidy: (text) => text.replaceAll(url, "URL").replace(/ \(waited .*?\)/, ""),
    },
  );
}

test("the web phrases act, and their checks wait", { skip }, (t) =>
  onThePage(
    t,
    [
      [
        'fill "Name" with "Ada", see "Ada" in the field "Name", press "Enter", see an alert "Ordered", see "visit 1"',
        "passed",
      ],
      [
        'select "Large" from "Size", check "Gift", uncheck "Gift", see "l" in the field "Size", see "visit 1"',
        "passed",
      ],
      [
        'hover over "Tip", see a "Hovered", see no "Secret", see any listitem, see any "Remove", see a heading',
        "passed",
      ],
      ['click "Ask", see "false", accept dialogs, click the button "Ask", see "true"', "passed"],
      ['click "Next", be at "/next", see the title "Next", take a screenshot "next"', "passed"],
      [
        `{ do: within the listitem "Green", steps: [click "Remove"] }, see a listitem, { do: read the heading, expect: Tea shop }`,
        "passed",
      ],
      [`{ do: within the element matching "ul", steps: [see no "Tip", see any button "Remove"] }, see "Tip"`, "passed"],
      ['click "Order", see no alert', "check: expected no alert, found 1"],
      ['see "Coffee"', 'check: found no text "Coffee"'],
      ['see "Secret"', 'check: found no text "Secret"'],
      ["see a listitem", "check: expected one listitem, found 2"],
      ['see no "Green"', 'check: expected no text "Green", found 1'],
      ['see "Bob" in the field "Name"', 'check: expected the field "Name" to hold "Bob", got ""'],
      ['see the title "Bar"', 'check: expected the title "Bar", got "Shop"'],
      ['be at "/next"', "check: expected the page to be at URL/next, but it is at URL/"],
      ['click "Remove"', 'check: expected one text "Remove", found 2'],
      ['click "Pay"', 'error: cannot click the text "Pay": it is disabled'],
      ['fill "Locked" with "a"', 'error: cannot fill the field "Locked": it is read-only'],
      ['select "Huge" from "Size"', 'error: cannot select "Huge" in the field "Size": it has no such option'],
      ['{ do: within the dialog, steps: [see no "Green"] }', "check: found no dialog"],
      ['click the element matching "p >"', 'mistake: "p >" is not a CSS selector'],
    ],
    (steps, timeout) => `{ within: web.page, with: { timeout: ${timeout} }, steps: [go to "/", ${steps}] }`,
  ),
);

test("the browser's actions find elements in every way, and a user's text stays text", { skip }, (t) =>
  onThePage(
    t,
    [
      [
        "{ browser.text: { test_id: tea }, expect: Green Remove }, { browser.text: { role: listitem, nth: 2 }, expect: Black Remove }",
        "passed",
      ],
      [
        `{ value: 'a"b', as: kind }, { browser.see: { css: '[data-kind="{{ kind }}"]' } }, { browser.screenshot: { css: ul } }`,
        "passed",
      ],
      ["browser.upload: { label: Photo, file: a.yaml }, browser.see: { css: '#out', text: a.yaml }", "passed"],
      [
        "browser.see: { role: button, text: Pay, enabled: false }, browser.press: { label: Name, key: a }, { browser.text: '#who', expect: a }",
        "passed",
      ],
      [
        `{ value: a/b?c, as: id }, { browser.open: "/items/{{ id }}", expect: { status: 200, url: { $contains: /items/a%2Fb%3Fc } } }`,
        "passed",
      ],
      ["{ browser.open: { url: /missing, check: false }, expect: { status: 404 } }", "passed"],
      ["browser.open: /missing", "check: URL/missing answered 404"],
      ["browser.see: { label: Gift, checked: true }", 'check: expected the field "Gift" to be checked'],
      ["browser.see: { role: button, text: Pay, enabled: true }", 'check: expected the button "Pay" to be enabled'],
      ["browser.see: { role: listitem, count: 3 }", "check: expected 3 of listitem, found 2"],
      ["browser.upload: { label: Photo, file: none.png }", "mistake: there is no file scenarios/none.png"],
      ["browser.at: { timeout: 1s }", "mistake: there is nothing to check"],
      ["browser.defaults: { locale: de }", 'mistake: "locale" cannot change once the page is open'],
      ["browser.press: Nokey", 'mistake: unknown key "Nokey"'],
      [
        `{ value: .., as: id }, { browser.open: "/items/{{ id }}" }`,
        'mistake: id is "..", which would change where the URL leads',
      ],
      ["browser.open: 'javascript:1'", 'mistake: "javascript:1" is not the URL of a page'],
    ],
    (steps, timeout) => `browser.open: /, browser.defaults: { timeout: ${timeout} }, ${steps}`,
  ),
);

test("a failure brings a screenshot and the page's errors, and one browser serves the run and then ends", {
  skip,
}, async (t) => {
  const { url } = await shop(t);
  const run = await runScenarios(
    `
    scenario: typo
    steps: [browser.open: "${url}", browser.click: Break, browser.click: { text: Ordr, timeout: 2s }]
    ---
    scenario: refused
    steps: [browser.open: "http://127.0.0.1:${await closedPort()}"]
    ---
    scenario: no page
    steps: [browser.see: a]
    ---
    scenario: no base
    steps: [browser.open: /]
  `,
    {
      config: '[plugins.browser]\nexecutable = "./browser.sh"',
      files: { "browser.sh": '#!/bin/sh\necho $$ >> "$(dirname "$0")/pids"\nexec chromium "$@"\n' },
    },
  );
  assert.equal(run.failure("typo").hint, 'did you mean "Order"?');
  expectRun(
    run,
    1,
    "uncaught ReferenceError: nope is not defined",
    "/missing → 404",
    "the connection was refused",
    "no page is open",
    "no base_url is set",
  );
  const picture = /\.runsheet\/artifacts\/typo\S+failure\.png/.exec(run.output)[0];
  assert.equal(readFileSync(join(run.app.dir, picture)).toString("latin1", 1, 4), "PNG");
  assert.deepEqual(run.app.read("pids").trim().split("\n").map(Number).map(isRunning), [false]);
});

test("with no browser, the message says how to get one", async () => {
  const app = project({ "scenarios/a.yaml": "scenario: a\nsteps: [browser.open: 'http://127.0.0.1/']" });
  const env = { PATH: "", PLAYWRIGHT_BROWSERS_PATH: app.dir };
  if (process.platform === "linux")
    expectRun(await app.run([], { env }), 1, "browser steps need Chromium", "apt-get install chromium");
  app.write({ "runsheet.config.toml": '[plugins.browser]\nexecutable = "no-such-browser"' });
  expectRun(await app.run(), 1, 'set to "no-such-browser", but there is no such program');
  app.write({ "runsheet.config.toml": '[plugins.browser]\nexecutable = "false"' });
  expectRun(await app.run(), 1, "cannot start", "check that it is Chromium");
});

test("mistakes in browser steps are found before the run", () =>
  expectDiagnostics(
    [
      ["browser.click: {}", "3:20 no element is named (give one of: role, text, label, test_id, css)"],
      [
        "browser.click: { role: buton }",
        '3:28 role: must be one of 78 values, such as "alert", "alertdialog" or "application", is "buton" (did you mean "button"?)',
      ],
      [
        "browser.see: { text: a, within: { css: '#{{ platform }}' } }",
        "3:44 a value cannot be filled into the css of within (name the element by role, text or test_id, or use browser.within)",
      ],
    ],
    { wrap: (step) => `scenario: a\nsteps:\n  - ${step}\n  - assert: true` },
  ));

test("a page can start with the HTTP session, and an absence needs its parent", { skip }, async (t) => {
  const other = await serve(t, (_request, response) => response.end("Elsewhere"));
  const { url } = await serve(t, ({ url: path, headers }, response) => {
    if (path === "/login") response.setHeader("Set-Cookie", "id=7; HttpOnly");
    if (path === "/away") response.writeHead(302, { Location: other.url });
    if (path === "/back") response.writeHead(302, { Location: "/" });
    response.end(`<p>${headers.cookie ?? "no cookie"}, ${headers.authorization ?? "no token"}`);
  });
  const login = "{ http.get: /login }, { http.defaults: { auth: { bearer: abc } } }";
  const shared = `${login}, { browser.defaults: { session: true } }`;
  await expectOutcomes(
    [
      [
        `${shared}, { browser.open: /back }, { browser.see: "id=7, Bearer abc" }, { browser.open: /away }, { browser.see: Elsewhere }`,
        "passed",
      ],
      [`${login}, { browser.open: / }, { browser.see: "no cookie, no token" }`, "passed"],
      [
        "{ browser.open: / }, { browser.see: { text: Error, count: 0, within: { role: form }, timeout: 2s } }",
        "check: found no form",
      ],
    ],
    { url, config: `[plugins.browser]\nbase_url = "${url}"`, tidy: (text) => text.replace(/ \(waited .*?\)/, "") },
  );
  assert.deepEqual([...new Set(other.requests.map(({ headers }) => headers.authorization))], [undefined]);
});
