import { onStopRequests } from "../../adapter/signals.ts";
import { ActionError, InvalidInput } from "../../base/errors.ts";
import { isLoopback } from "../../base/loopback.ts";
import { LOAD_FLAGS, NOT_UNDER_LOAD } from "../../load/flags.ts";
import { LoadTest, type Shard } from "../../load/load-test.ts";
import { showProgress } from "../../load/report/progress.ts";
import { type LoadSettings, readLoadSettings } from "../../load/settings.ts";
import { takeShard } from "../../plan/arrange.ts";
import { parseCommandLine, splitWords } from "../../plan/flags/command-line.ts";
import { keyOf } from "../../plan/flags/definitions.ts";
import { planRun } from "../../plan/plan.ts";
import type { Project } from "../../plan/project.ts";
import type { Plan } from "../../plan/types.ts";
import type { Output } from "../../plugin/output.ts";
import { chosenReporters } from "../../report/reporters/index.ts";
import { Run } from "../../run/run.ts";
import { openForRun } from "../command.ts";
import { prepareConclusion } from "./conclude.ts";

export async function runLoad(argv: string[], output: Output): Promise<number> {
  const project = await openForRun(argv, output, LOAD_FLAGS);
  const given = parseCommandLine([...splitWords(process.env.RUNSHEET_ARGS ?? ""), ...argv], project.knownFlags, false);
  const useless = NOT_UNDER_LOAD.find((name) => given[keyOf(name)]);
  if (useless) {
    throw InvalidInput.of(`--${useless} has no meaning under load`, {
      hint: "leave it out, or use runsheet run; --users or --rate sets the load",
    });
  }
  // The line that repeats a failed case is for `runsheet run`, which has none of these.
  project.knownFlags = project.knownFlags.filter((flag) => !LOAD_FLAGS.includes(flag));
  const settings = readLoadSettings(project.config, given);
  guardOtherMachines(project, settings);
  const shard = shardOf(project, settings);
  const plan = withoutSkipped(await planRun(project, { isNarrowed: true }));
  const { verbose } = project.flags.values;
  const conclude = await prepareConclusion(settings, chosenReporters(project), verbose, output);

  const run = new Run(project, plan, false);
  const test = new LoadTest(project, plan, run, settings.profile, shard);
  const stopProgress = showProgress(test, settings.profile, process.stderr);
  tieToProcess(run);
  const measurement = await test.measure();
  stopProgress();
  return conclude(measurement);
}

/** A base URL that a step sets is not known yet, so the requests themselves are held to the rule too. */
function guardOtherMachines({ plugins, flags }: Project, { allowsRemote }: LoadSettings): void {
  if (allowsRemote) return;
  flags.values.loopback_only = true;
  const http = plugins.get("http");
  const url = http?.options.base_url;
  if (typeof url !== "string" || !URL.canParse(url) || isLoopback(url) || http?.options.socket_path) return;
  throw http?.invalidOption(
    "base_url",
    `${new URL(url).origin} is not on this machine`,
    "to put load on it, add --allow-remote",
  );
}

/** Under load every shard runs all the cases, and takes its share of the users or the rate. */
function shardOf(project: Project, { profile }: LoadSettings): Shard {
  const { flags } = project;
  // Only for its check of the flag.
  takeShard([], project);
  const [part = 1, parts = 1] = flags.values.shard?.split("/").map(Number) ?? [];
  if ((profile.users ?? parts) < parts)
    throw flags.invalid(
      "shard",
      `${parts} shards cannot share fewer users than that`,
      "raise --users, which is the total",
    );
  flags.values.shard = undefined;
  return { part, parts };
}

function withoutSkipped(plan: Plan): Plan {
  const cases = plan.cases.filter(({ skipReason }) => skipReason === undefined);
  if (cases.length === 0) throw InvalidInput.of("nothing to run: every selected case is skipped");
  const skipped = plan.cases.length - cases.length;
  return {
    ...plan,
    cases,
    notices: [...plan.notices, ...(skipped > 0 ? [`skipped cases, left out: ${skipped}`] : [])],
  };
}

function tieToProcess(run: Run): void {
  let hasStrayed = false;
  for (const event of ["uncaughtException", "unhandledRejection"]) {
    process.on(event, (cause: unknown) => {
      if (!hasStrayed)
        run.fail(
          new ActionError("a plugin or a called function left an error uncaught", { code: "STRAY_ERROR", cause }),
        );
      hasStrayed = true;
    });
  }
  onStopRequests(
    () => {
      run.interrupt();
      process.stderr.write("\ninterrupted: cleaning up. Interrupt again to stop at once.\n");
    },
    () => process.exit(130),
  );
}
