import { createAjv } from "../match/schema/ajv.ts";

const TEXT = { type: "string" };
const COUNT = { type: "integer", minimum: 0 };
const TIME = { type: "number", minimum: 0 };
const POSITIVE = { type: "number", exclusiveMinimum: 0 };

const list = (items: object): object => ({ type: "array", items });
const record = (required: Record<string, object>, optional: Record<string, object> = {}): object => ({
  type: "object",
  required: Object.keys(required),
  properties: { ...required, ...optional },
});

/** What in a saved load test is missing or of the wrong type, if anything. A verdict must not rest on such a figure. */
export function flawIn(stored: unknown): string | undefined {
  const tally = { count: COUNT, errors: COUNT, failedCases: COUNT, histogram: TEXT };
  const named = record({ name: TEXT, ...tally });
  const failure = record({ problems: list(record({ message: TEXT })), related: list({}), details: list({}) });
  const example = record({ title: TEXT, attempts: list(record({ failures: list(failure) })) });
  const file = record(
    {
      runs: { ...list(record({ id: TEXT }, { shard: { ...TEXT, pattern: "^\\d+/\\d{1,5}$" } })), minItems: 1 },
      selection: TEXT,
      seed: TEXT,
      startedAt: TEXT,
      profile: record({ durationMs: TIME, rampMs: TIME, warmupMs: TIME }, { users: COUNT, rate: POSITIVE }),
      measuredMs: POSITIVE,
      isInterrupted: { type: "boolean" },
      causes: list(record({ key: TEXT, count: COUNT, example })),
      failures: list(failure),
      notices: list(TEXT),
      warnings: list(record({ message: TEXT })),
      sections: list(record({ title: TEXT })),
      thresholds: list(TEXT),
      operations: list(named),
      scenarios: { ...list(named), minItems: 1 },
      timeline: record({ sliceMs: POSITIVE, slices: list(record(tally)) }),
    },
    { medianWaitMs: TIME, heldUpMs: TIME },
  );
  const validate = createAjv().compile(file);
  const [error] = validate(stored) ? [] : (validate.errors ?? []);
  return error && `${error.instancePath.slice(1) || "it"} ${error.message}`;
}
