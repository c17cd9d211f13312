import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { seededRandom } from "../../src/base/random.ts";
import { compareWithBaseline, slowdown } from "../../src/load/baseline.ts";
import { watchHoldUps } from "../../src/load/hold-ups.ts";
import { operationOf } from "../../src/load/recorder.ts";
import { dueTime, shareOf } from "../../src/load/schedule.ts";
import { Tally } from "../../src/load/tally.ts";
import { parseThreshold } from "../../src/load/thresholds.ts";
import { Timeline } from "../../src/load/timeline.ts";

function tallyOf(times) {
  const tally = new Tally();
  for (const time of times) tally.record(time);
  return tally;
}

/** Times around a median, with the long tail that services have. */
const sample = (random, count, median) =>
  Array.from(
    { length: count },
    () => median * Math.exp(0.3 * Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random())),
  );

test("percentiles agree with a sorted list, and stored histograms add up exactly", () => {
  const times = sample(seededRandom("a"), 5000, 20).map((time, index) => (index % 50 === 0 ? time * 100 : time));
  const whole = tallyOf(times);
  const merged = [times.slice(0, 1234), times.slice(1234)]
    .map((part) => Tally.from(tallyOf(part).stored()))
    .reduce((sum, part) => sum.add(part), new Tally());
  const sorted = times.toSorted((a, b) => a - b);
  for (const percent of [1, 50, 95, 99, 99.9, 100]) {
    const exact = sorted[Math.ceil((percent / 100) * times.length - 1e-9) - 1];
    assert.ok(Math.abs(whole.percentile(percent) / exact - 1) < 0.002, `p${percent}`);
    assert.equal(merged.percentile(percent), whole.percentile(percent));
  }
  assert.equal(merged.count, 5000);
});

test("a baseline lets chance pass, and catches a doubling and a slow tail", () => {
  const random = seededRandom("b");
  for (const count of [30, 100, 1000]) {
    const compare = (median) =>
      slowdown(tallyOf(sample(random, count, 20)), tallyOf(sample(random, count, median)), 0.25);
    assert.equal(Array.from({ length: 40 }, () => compare(20)).filter(Boolean).length, 0);
    if (count > 30) assert.match(compare(40), /^p50 went from/);
  }
  const steady = (time) => tallyOf(Array(10).fill(time));
  assert.equal(slowdown(steady(20), steady(40), 0.25), "p50 went from 20 ms to 40 ms");
  assert.equal(slowdown(steady(20), steady(40), 1.5), undefined);
  assert.equal(slowdown(steady(1), steady(3), 0.25), undefined);
  const withTail = sample(random, 1000, 20).map((time, index) => (index % 8 === 0 ? time * 10 : time));
  assert.match(slowdown(tallyOf(sample(random, 1000, 20)), tallyOf(withTail), 0.25), /^p95 went from/);
});

test("a baseline that is a poor measure is named as one", () => {
  const run = (time, errors, facts) => ({
    profile: { rate: 10 },
    operations: new Map([["GET /a", tallyOf(Array(10).fill(time))]]),
    scenarios: new Map([["a", Object.assign(tallyOf(Array(10).fill(time)), { errors })]]),
    ...facts,
  });
  assert.deepEqual(compareWithBaseline(run(20, 0), run(20, 0), 0.25).notices, []);
  assert.deepEqual(compareWithBaseline(run(80, 2, { isInterrupted: true }), run(20, 0), 0.25).notices, [
    "GET /a is faster than the baseline, which would now hide a slowdown; save a new one",
    "the baseline's run was interrupted",
    "in the baseline, 2 of 10 cases failed",
  ]);
});

test("a slow tail is noise while Runsheet itself was held up, and a slow median never is", () => {
  const run = (times, heldUpMs) => ({
    profile: {},
    operations: new Map([["GET /a", tallyOf(times)]]),
    scenarios: new Map(),
    heldUpMs,
  });
  const steady = Array(200).fill(20);
  const withTail = steady.map((time, index) => (index % 5 === 0 ? 100 : time));
  const compare = (before, now) => compareWithBaseline(before, now, 0.25);
  const excused = compare(run(steady, 1), run(withTail, 41));
  assert.equal(excused.gates[0].passed, true);
  assert.match(excused.notices[0], /p95 went from 20 ms to 100 ms, which counts as noise.* 40 ms longer/);
  assert.equal(compare(run(steady, 41), run(withTail, 41)).gates[0].passed, false);
  assert.equal(compare(run(steady, 1), run(Array(200).fill(40), 500)).gates[0].outcome, "p50 went from 20 ms to 40 ms");
});

test("a hold-up of the process is measured", async () => {
  const stop = watchHoldUps(performance.now());
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);
  await sleep(30);
  assert.ok(stop() >= 150);
});

test("a timeline of a day is no longer than one of a minute, and loses nothing", () => {
  const [long, short] = [new Timeline(), new Timeline()];
  for (let second = 0; second < 86_400; second += 10) long.at(second * 1000).record(1);
  short.at(59_000).record(1);
  short.add(long);
  assert.ok(short.slices.length <= 240);
  assert.equal(
    short.slices.reduce((sum, { count }) => sum + count, 0),
    8641,
  );
});

test("a ramp halves the cases in it, and shards share the load whole", () => {
  assert.deepEqual(
    [0, 25, 100, 200].map((index) => Math.round(dueTime(index, 100, 2000))),
    [0, 1000, 2000, 3000],
  );
  assert.deepEqual(
    [1, 2, 3].map((part) => shareOf({ users: 20 }, part, 3).users),
    [7, 7, 6],
  );
});

test("thresholds are read, or refused", () => {
  const read = (text) => {
    const { subject, figure, comparison, limit } = parseThreshold(text);
    return [subject, figure.percentile ?? figure.kind, comparison, limit];
  };
  assert.deepEqual(read("p99.9<=1s"), [undefined, 99.9, "<=", 1000]);
  assert.deepEqual(read("POST /v1/{id}:undelete: errors < 1.5%"), [
    "POST /v1/{id}:undelete",
    "error share",
    "<",
    0.015,
  ]);
  assert.deepEqual(read("rate > 120/m"), [undefined, "rate", ">", 2]);
  for (const text of [
    "p95 < 200",
    "p950 < 1s",
    "avg < 1s",
    "p95 = 1s",
    "errors < 0.01",
    "rate > 5",
    "p0 < 1s",
    "errors < 200%",
    "",
  ])
    assert.throws(() => parseThreshold(text), { name: "ScenarioMistake" }, text);
});

test("a URL that was never a template still names one operation", () => {
  const paths = ["/v1/users/17?a=1", "/s3/0b9f1c2e-6a52-4c1d-9d0a-1f2e3d4c5b6a/oauth2", ""];
  assert.deepEqual(
    paths.map((path) => operationOf({ request: { method: "GET", url: `http://127.0.0.1:80${path}` } })),
    ["GET /v1/users/{id}", "GET /s3/{id}/oauth2", "GET /"],
  );
});
