import assert from "node:assert/strict";
import { test } from "node:test";
import { exampleProject, startChat } from "../support/chat.ts";
import { expectRun } from "../support/expect.ts";

test("the example suite starts its service and passes under node --test", async () => {
  expectRun(await exampleProject().nodeTest(), 0, "✔ a guest registers", "✔ a user logs in", "fail 0");
});

test("the example suite passes twice against one service, also concurrently in random order", async (t) => {
  const chat = await startChat();
  t.after(chat.stop);
  const app = exampleProject();
  for (const flags of [[], ["--order=random", "--concurrency=8"]])
    expectRun(await app.run(["--tags", "not web", ...flags], { env: { API_URL: chat.url } }), 0, /^\d\d passed in/m);
});

test("breaking the service turns the suite red at the line that checks it", async () => {
  const app = exampleProject();
  const file = "scenarios/_service/users.ts";
  app.write({ [file]: app.read(file).replace("Refusal(409", "Refusal(400") });
  const line =
    app
      .read("scenarios/auth/register.yaml")
      .split("\n")
      .findIndex((text) => text.includes("409")) + 1;
  const run = await app.nodeTest([], { env: { RUNSHEET_ARGS: "scenarios/auth" } });
  expectRun(run, 1, `scenarios/auth/register.yaml:${line}:`, "status: expected 409, got 400");
  assert.match(run.output, /fail 1$/m);
});
