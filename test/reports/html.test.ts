import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromiumPath, withoutChromium } from "../support/chromium.ts";
import { folderWith } from "../support/project.ts";
import { HOSTILE, mixedSuite } from "./support.ts";

test("the HTML report works alone and offline, and users' text stays text", {
  skip: withoutChromium,
}, async (t) => {
  const app = mixedSuite({
    "spec.yaml": "openapi: 3.1.0\npaths: { /a: { get: { responses: { '200': {}, '404': {}, '503': {} } } } }",
    "runsheet.config.toml": '[run]\nreruns = 1\n[plugins.openapi]\nspec = "spec.yaml"',
  });
  await app.run(["--reporter=html=a.html"]);
  const elsewhere = folderWith({ "a.html": app.read("a.html") });
  const browser = await (await import("playwright-core")).chromium.launch({ executablePath: chromiumPath });
  t.after(() => browser.close());
  const page = await browser.newPage();
  const [fetched, errors] = [[], []];
  page.on("request", (request) => fetched.push(request.url())).on("pageerror", (error) => errors.push(error));
  await page.goto(pathToFileURL(join(elsewhere, "a.html")).href);
  const titles = () => page.locator(".case:visible > summary .label").allTextContents();

  assert.deepEqual(await titles(), [HOSTILE, "unsteady", "a retried request", "later"]);
  assert.equal(await page.title(), "Runsheet: failed");
  assert.equal(await page.locator("script").count(), 1);
  assert.match(await page.locator("img").first().getAttribute("src"), /^data:image\/png/);
  assert.match(await page.locator(".diff").first().innerText(), /- three\n\+ two.*<script>/s);
  assert.match(await page.locator("section").innerText(), /API coverage: 2 of 3.*✗\s+GET \/a 404/s);

  await page.getByRole("button", { name: "1 skipped" }).click();
  assert.deepEqual(await titles(), ["later"]);
  await page.getByLabel("Search").fill("OOLONG smoke");
  assert.ok(await page.getByText("No case matches.").isVisible());
  await page.getByRole("button", { name: "all" }).click();
  assert.deepEqual(await titles(), ["a retried request"]);
  await page.getByText("a retried request").click();
  assert.ok(await page.getByText('{"tea":"oolong"}').first().isVisible());
  assert.deepEqual([fetched.filter((url) => !url.startsWith("data:")).length, errors], [1, []]);
});
