import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { expectRun } from "../support/expect.ts";
import { blocksOf, runPage } from "../support/manual.ts";
import { packageRoot } from "../support/project.ts";
import { runScenarios } from "../support/scenarios.ts";
import { CLIENT_SECRET, startProvider } from "./provider.ts";
import { PASSWORD, startShop, WEBHOOK_SECRET } from "./shop.ts";

const page = readFileSync(join(packageRoot, "docs/cookbook.md"), "utf8");
const blocks = blocksOf(page).filter(({ path }) => path.startsWith("scenarios/"));
const recipes = blocks.filter(({ text }) => text.startsWith("scenario:"));
const pathOf = (recipe) => `scenarios/${recipe}.yaml`;

async function startServers(t, flaws = []) {
  const provider = await startProvider(t, new Set(flaws));
  const shop = await startShop(t, new Set(flaws), provider);
  return { shop, env: { API_URL: shop.url, ISSUER: provider.url, PASSWORD, CLIENT_SECRET, WEBHOOK_SECRET } };
}

/** Runs the recipes that the rows name, and checks that each fails as its row says. A row is `[recipe, cause, message]`. */
async function expectFailures(t, rows, { flaws, edit = (text) => text }) {
  const { env } = await startServers(t, flaws);
  const files = Object.fromEntries(blocks.map(({ path, text }) => [path, edit(text, path)]));
  const args = [...rows.map(([recipe]) => pathOf(recipe)), "--strict", "--concurrency=4"];
  const run = await runScenarios(null, { url: env.API_URL, files, env, args });
  expectRun(run, 1);
  for (const [recipe, cause, expected] of rows) {
    const messages = run.cases
      .filter(({ id }) => id.startsWith(pathOf(recipe)))
      .flatMap(({ attempts }) => attempts[0].failures)
      .flatMap(({ problems }) => problems.map(({ message }) => message));
    assert.match(messages.join("\n"), expected, `${recipe}, ${cause}: ${messages.join("\n") || "it passed"}`);
  }
}

test("every recipe passes with no warning and no code, and logs in once", async (t) => {
  assert.doesNotMatch(blocks.map(({ text }) => text).join(""), /\b(call|exec|process\.start|plugins|allow|skip\w*):/);
  const { shop, env } = await startServers(t);
  const run = await runPage(page, { chatUrl: shop.url, flags: ["--strict"], prepare: () => env });
  expectRun(run, 0, "13 passed");
  const count = (path) => shop.requests.filter(({ url }) => url.startsWith(path)).length;
  assert.deepEqual(["/login", "/account", "/orders", "/products", "/exports/1"].map(count), [1, 2, 3, 3, 3]);
});

// The recipes do not affect each other, so one run holds a flaw for each.
const BROKEN_SERVERS = [
  [
    ["account", "lets a guest in", /status: expected 401, got 200/],
    ["client-credentials", "refuses a good token", /status: expected 200, got 403/],
    ["pkce", "publishes another key", /signature/],
    ["csrf", "ignores the token", /status: expected 403, got 200/],
    ["next-links", "links in a circle", /100 rounds/],
    ["link-header", "repeats a page", /expected no repeats/],
    ["polling", "never finishes", /body.state: expected "done", got "running"/],
    ["webhook-in", "ignores the signature", /status: expected 401, got 204/],
    ["webhook-out", "delivers nothing", /expected 1 item/],
    ["upload", "damages an upload", /body.sha256: expected/],
    ["soap", "gives a wrong price", /xpath/],
  ],
  [
    ["account", "shows another account", /body.username: expected "ada", got "grace"/],
    ["pkce", "changes the state", /query.state: expected .*, got "x"/],
    ["csrf", "keeps a comment that it refuses", /css\('.comment'\)/],
    ["next-links", "fails on the last page", /status: expected 200, got 500/],
    ["link-header", "stops a page early", /expected 5, got 4/],
    ["polling", "gives an old export", /body.finished_at: /],
    ["webhook-out", "signs other bytes", /x-signature/],
    ["upload", "damages a download", /copy.bytes/],
    ["soap", "answers in another namespace", /xpath/],
  ],
];

test("every recipe fails against a broken server", async (t) => {
  assert.deepEqual(
    BROKEN_SERVERS[0].map(([recipe]) => pathOf(recipe)),
    recipes.map(({ path }) => path),
  );
  // Only a wait that is bound to fail is cut short.
  const cutShort = (text) => text.replace("for: 10s", "attempts: 4");
  for (const rows of BROKEN_SERVERS) {
    const flaws = rows.map(([, flaw]) => flaw);
    const waitsInVain = (path) => path === pathOf("polling") || flaws.includes("delivers nothing");
    await expectFailures(t, rows, { flaws, edit: (text, path) => (waitsInVain(path) ? cutShort(text) : text) });
  }
});

test("the servers refuse a recipe that sends the wrong thing", async (t) => {
  const rows = [
    ["account", ["{{ env.PASSWORD }}", "a guess"], /status: expected 200, got 401/],
    ["client-credentials", ["{{ env.CLIENT_SECRET }}", "a guess"], /invalid_client/],
    ["pkce", ['code_verifier: "{{ verifier }}', 'code_verifier: "{{ verifier }}x'], /status: expected 200, got 400/],
    ["csrf", ["| first }}", "| first | escape }}"], /status: expected 200, got 403/],
    ["webhook-in", ["hmac(env.WEBHOOK_SECRET)", "hmac('a guess')"], /status: expected 204, got 401/],
    ["upload", ["upload: {", "other: {"], /status: expected 201, got 400/],
    ["soap", [" | escape", ""], /status: expected 200, got 500/],
  ];
  const edit = (text, path) => {
    const recipe = path.includes("logged-in") ? pathOf("account") : path;
    const row = rows.find(([name]) => pathOf(name) === recipe);
    return row ? text.replace(...row[1]) : text;
  };
  await expectFailures(t, rows, { edit });
});
