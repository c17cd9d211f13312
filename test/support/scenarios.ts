import assert from "node:assert/strict";
import { project } from "./project.ts";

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

/** Runs each row's steps, written as a YAML flow list without its brackets, as a case. The row says how it must end. */
export async function expectOutcomes(table, { heading = "", tidy = (text) => text, ...options } = {}) {
  const scenarios = table.map(([steps], index) => `scenario: case ${index}\n${heading}\nsteps: [${steps}]\n`);
  const run = await runScenarios(scenarios.join("---\n"), options);
  const outcomeOf = (title) =>
    run
      .attempt(title)
      .failures.flatMap(({ kind, problems }) => problems.map(({ message }) => `${kind}: ${message}`))
      .join(" | ") || "passed";
  assert.deepEqual(
    table.map(([steps], index) => [steps, tidy(outcomeOf(`case ${index}`))]),
    table,
  );
  return run;
}

/** Checks each row's text as a file of its own. The row has all that `check` must say of it. */
export async function expectDiagnostics(table, { extension = "yaml", wrap = (text) => text, files = {} } = {}) {
  const nameOf = (index) => `scenarios/${index}.${extension}`;
  const app = project({ ...Object.fromEntries(table.map(([text], index) => [nameOf(index), wrap(text)])), ...files });
  const run = await app.check(["--format=json"]);
  const { diagnostics } = JSON.parse(run.stdout);
  const said = (name) =>
    diagnostics
      .filter(({ file }) => file === name)
      .map(describeDiagnostic)
      .join(" | ");
  assert.deepEqual(
    diagnostics.filter(({ file }) => !/^scenarios\/\d+\./.test(file)),
    [],
  );
  assert.deepEqual(
    table.map(([text], index) => [text, said(nameOf(index))]),
    table,
  );
}

export function describeDiagnostic({ severity, line, column, message, hint }) {
  const place = line === undefined ? "" : `${line}:${column} `;
  return `${place}${severity === "warning" ? "warning: " : ""}${message}${hint ? ` (${hint})` : ""}`;
}
