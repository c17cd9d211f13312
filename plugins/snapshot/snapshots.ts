import {
  type CaseInfo,
  displayPath,
  type Events,
  isMapping,
  type LifecycleEvents,
  type Mapping,
  type MatchVerdict,
  messageOf,
  type OperatorContext,
  type PluginContext,
  ScenarioMistake,
} from "runsheet/kit";
import { asList, deepEqual, firstDifference } from "#helpers";
import { readIgnoredPath, withoutIgnored } from "./ignore.ts";
import { fileOf, readSnapshot, writeSnapshot } from "./stored.ts";
import { followCases } from "./unused.ts";
import { alignedWith, asPlainData, withoutSecrets } from "./values.ts";

export interface SnapshotArgument {
  name: string | number;
  ignore?: string | string[];
}

/** A value that an update is to store, and the check that gave it. */
interface Claim {
  value: unknown;
  context: OperatorContext;
}

/** The snapshots of one run. An update writes when the run ends, when every secret is known, and only for cases that passed. */
export class Snapshots {
  readonly #events: Events;
  readonly #redact: (text: string) => string;
  readonly #flags: Readonly<Mapping>;
  readonly #used = new Set<string>();
  /** By file. Several cases may agree on one. */
  readonly #claims = new Map<string, Claim[]>();

  constructor(events: Events, plugin: PluginContext, flags: Readonly<Mapping>) {
    this.#events = events;
    this.#redact = plugin.redact;
    this.#flags = flags;
    if (!flags.update_snapshots) return;
    events.on("scenarioFailed", ({ scenario }) => {
      for (const [file, claims] of this.#claims) {
        const kept = claims.filter(({ context }) => context.scenario?.id !== scenario.id);
        this.#claims.set(file, kept);
      }
    });
    events.on("cleanup", (event) => this.#write(event));
  }

  reportUnused(folders: readonly string[], cases: readonly CaseInfo[]): void {
    const usable = followCases(this.#events, folders, cases);
    this.#events.on("cleanup", ({ addSection }) => {
      const unused = usable().filter((file) => !this.#used.has(file));
      if (unused.length > 0)
        addSection({ title: "Unused snapshots, which can be deleted", lines: unused.map(displayPath) });
    });
  }

  match(actual: unknown, { name, ignore }: SnapshotArgument, context: OperatorContext): MatchVerdict {
    const file = fileOf(this.#redact(String(name)), context);
    this.#used.add(file);
    const paths = asList(ignore).map(readIgnoredPath);
    const value = withoutIgnored(asPlainData(actual), paths);
    if (this.#flags.update_snapshots && !context.tentative) return this.#claim(file, value, context);
    const stored = this.#claims.get(file)?.find(isStanding) ?? readSnapshot(file);
    // As a mismatch, this would pass under $not.
    if (!stored) {
      throw new ScenarioMistake(`there is no snapshot ${displayPath(file)}`, {
        hint: context.tentative
          ? "under $not, $any_of, $contains or $unordered none is written: a plain $snapshot of this name must write it"
          : "run with --update-snapshots to write it, and then read what it holds",
      });
    }
    const hint =
      "if the change is right, run with --update-snapshots; if it changes on each run, add its path to ignore";
    return this.#compare(withoutIgnored(stored.value, paths), value, `differs from ${displayPath(file)}`, hint);
  }

  #compare(expected: unknown, value: unknown, words: string, hint?: string): MatchVerdict {
    const actual = alignedWith(expected, value, this.#redact);
    if (deepEqual(expected, actual)) return true;
    const { place, left, right } = firstDifference(expected, actual, { redact: this.#redact });
    return { message: `${words}${place && ` at ${place}`}: expected ${left}, got ${right}`, hint, expected, actual };
  }

  #claim(file: string, value: unknown, context: OperatorContext): MatchVerdict {
    if (this.#flags.no_redact) {
      throw new ScenarioMistake("--no-redact would let secrets into this snapshot", { hint: "update without it" });
    }
    if (context.path.length === 0 && isResponse(value)) {
      throw new ScenarioMistake("this is a whole response, whose duration_ms differs on each run", {
        hint: "take a part of it: expect: { body: { $snapshot: ... } }",
      });
    }
    const others = (this.#claims.get(file) ?? []).filter(isStanding);
    const [rival] = others;
    const words = `differs from what another check in this run gave for ${displayPath(file)}`;
    const hint = 'give each its own name; in a loop, one such as "user-{{ item }}"';
    const verdict = rival ? this.#compare(this.#storable(rival), value, words, hint) : true;
    if (verdict === true) this.#claims.set(file, [...others, { value, context }]);
    return verdict;
  }

  #storable({ value, context }: Claim): unknown {
    const field = context.path.findLast((key) => typeof key === "string");
    return withoutSecrets(value, field ?? "", this.#redact);
  }

  #write({ report, addSection, fail }: LifecycleEvents["cleanup"]): void {
    if (report.status === "interrupted") return;
    const written: string[] = [];
    for (const [file, claims] of this.#claims) {
      const claim = claims.find(isStanding);
      if (!claim) continue;
      const value = this.#storable(claim);
      if (holds(file, value)) continue;
      const title = claim.context.scenario?.title;
      try {
        writeSnapshot(file, value, title && this.#redact(title));
        written.push(displayPath(file));
      } catch (error) {
        fail(`cannot write the snapshot ${displayPath(file)}: ${messageOf(error)}`);
      }
    }
    if (written.length > 0) addSection({ title: "Snapshots written", lines: written.sort() });
  }
}

function isStanding({ context }: Claim): boolean {
  return !context.wasRetried();
}

function isResponse(value: unknown): boolean {
  return isMapping(value) && typeof value.duration_ms === "number" && "timings" in value && "status" in value;
}

function holds(file: string, value: unknown): boolean {
  try {
    return deepEqual(readSnapshot(file)?.value, value);
  } catch {
    // A damaged file is what an update is for.
    return false;
  }
}
