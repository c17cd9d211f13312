import assert from "node:assert/strict";
import { createServer } from "node:net";
import { project } from "../support/project.ts";

// Results as data, so that many cases share one run and no test depends on a reporter's layout.
const OBSERVER = `
import { writeFileSync } from "node:fs";
import { definePlugin } from "runsheet";

export default definePlugin({
  name: "observer",
  subscribe(events) {
    const seen = { cases: [], exchanges: [] };
    events.on("scenarioReported", ({ result }) => seen.cases.push(result));
    events.on("cleanup", ({ report }) => writeFileSync("seen.json", JSON.stringify({ ...seen, counters: report.counters })));
    if (!process.env.LISTEN) return;
    events.on("http.exchange", ({ data }) => {
      seen.exchanges.push(data);
      if (data.request.url.endsWith("/offends")) throw new Error("the listener objects");
    });
  },
});
`;

/** Runs one scenario file with `url` as the base URL. `config` continues the table `[plugins.http]`. */
export async function runScenarios(scenarios, { url, config = "", files = {}, env = {}, args = [] } = {}) {
  const app = project({
    "runsheet.config.toml": `[project]\nplugins = ["observer.js"]\n[plugins.http]\n${url ? `base_url = "${url}"` : ""}\n${config}`,
    "observer.js": OBSERVER,
    "scenarios/a.yaml": scenarios,
    ...files,
  });
  const run = await app.run(args, { env });
  assert.ok(app.has("seen.json"), `the run did not finish:\n${run.output}`);
  const seen = JSON.parse(app.read("seen.json"));
  const attempt = (title) => {
    const found = seen.cases.find((each) => each.title === title);
    assert.ok(found, `there is no case "${title}":\n${run.output}`);
    return found.attempts[0];
  };
  const failure = (title) => {
    const [first] = attempt(title).failures;
    assert.ok(first, `"${title}" passed`);
    const details = Object.fromEntries(first.details.map((each) => [each.title, each.text]));
    return { ...first, ...first.problems[0], details };
  };
  return { ...run, ...seen, app, attempt, failure };
}

/** Like `runScenarios`, for a file whose every case must pass. */
export async function runPassing(scenarios, options) {
  const run = await runScenarios(scenarios, options);
  assert.equal(run.code, 0, run.output);
  return run;
}

/** Runs each step, written as YAML on one line, as a case of its own, and checks the mistake that it is refused with. */
export async function expectMistakes(table, options) {
  const scenarios = table.map(([step], index) => `scenario: case ${index}\nsteps:\n  - { ${step}, expect: {} }\n`);
  const run = await runScenarios(scenarios.join("---\n"), options);
  const found = table.map((_row, index) => run.failure(`case ${index}`));
  assert.deepEqual(
    found.map(({ kind, message }) => `${kind}: ${message}`),
    table.map(([, message]) => `mistake: ${message}`),
  );
  return run;
}

/** Listens on a free loopback port until the test ends, and gives the port. */
export async function listen(t, server) {
  const sockets = new Set();
  server.on("connection", (socket) => sockets.add(socket.on("error", () => {})));
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  t.after(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return server.address().port;
}

export async function closedPort() {
  const server = createServer();
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

export function ok(_request, response) {
  response.end();
}

/** A request's header lines as they arrived, without those that every request has. */
export function headerLines({ rawHeaders }) {
  return rawHeaders
    .flatMap((name, index) => (index % 2 ? [] : [`${name}: ${Buffer.from(rawHeaders[index + 1], "latin1")}`]))
    .filter(
      (line) =>
        !/^(host:|connection:|content-length:|User-Agent: runsheet|Accept: \*|Accept-Encoding: gzip,)/.test(line),
    );
}
