import {
  CheckFailure,
  type DataPath,
  displayPath,
  type Events,
  InvalidInput,
  type PluginContext,
  type Position,
  type StepContext,
} from "runsheet/kit";
import { type ApiDocument, type ApiOperation, openApiDocument } from "runsheet/kit/openapi";
import { counted, seededRandom } from "#helpers";
import { Budget, BudgetSpent } from "./budget.ts";
import { Causes } from "./causes.ts";
import { Client } from "./client.ts";
import { readDefaults } from "./defaults.ts";
import { Explorer } from "./explorer.ts";
import { FindingFiles } from "./findings.ts";
import { Inputs } from "./inputs.ts";
import { allowedOperations, caseFor } from "./operations.ts";
import type { ExploreOptions, Order } from "./options.ts";
import { outageOf } from "./outage.ts";
import { type Outcome, warnOfRefusals, whyEmpty, whyUntested } from "./report.ts";
import { Resources } from "./resources.ts";
import { ScenarioWriter } from "./scenario.ts";
import { isSecured } from "./symptoms.ts";
import { Target } from "./target.ts";

declare module "runsheet/kit" {
  interface ActionEvents {
    /** The `explore` step asks for the run that it belongs to. */
    "explore.session": { session?: Session };
  }
}

/** One run of `runsheet explore`. */
export class Session {
  readonly budget: Budget;
  readonly files: FindingFiles;
  readonly outcomes = new Map<string, Outcome>();
  readonly cutShort = new Set<string>();
  readonly leftBehind = new Map<string, number>();
  readonly allowed: ApiOperation[];
  readonly #document: ApiDocument;
  readonly #order: Order;
  readonly #plugin: PluginContext<ExploreOptions>;

  constructor(document: ApiDocument, order: Order, plugin: PluginContext<ExploreOptions>) {
    this.#document = document;
    this.#order = order;
    this.#plugin = plugin;
    this.budget = new Budget(order);
    this.files = new FindingFiles(order.out, plugin.redact);
    this.allowed = allowedOperations(document, plugin);
  }

  async explore(label: string, step: StepContext<unknown>): Promise<void> {
    const { options, redact } = this.#plugin;
    const operation = this.allowed.find((each) => each.label === label) as ApiOperation;
    const target = new Target(this.#document, this.#order, await readDefaults(step));
    const resources = new Resources(this.allowed, options.values ?? {}, target, step.random);
    const client = new Client(step, target, this.budget, resources);
    step.defer(async (cleanup) => {
      await client.tidy(0, cleanup);
      for (const { why } of client.leftBehind) this.leftBehind.set(why, (this.leftBehind.get(why) ?? 0) + 1);
    }, "delete what was created");
    const causes = new Causes(options.skip_checks ?? []);
    // A source of its own, so that what is tried does not depend on what other cases have found.
    const inputs = new Inputs(operation, target, seededRandom(String(step.random())));
    const spent = this.#meter(client, step);
    const cutShort = (): void => void this.cutShort.add(label);
    const explorer = new Explorer(operation, { client, resources, inputs, causes, files: this.files, spent, cutShort });
    try {
      await explorer.run().catch((error) => {
        if (!(error instanceof BudgetSpent)) throw error;
        cutShort();
      });
      await client.tidy();
    } catch (error) {
      const outage = outageOf(error, operation, client);
      if (outage) causes.add(outage);
      const { message } = error as Error;
      // What was found must not be lost to what went wrong after it.
      if (causes.findings.length === 0) {
        this.outcomes.set(label, {
          isSecured: isSecured(operation),
          why: explorer.hasSucceeded ? undefined : redact(message),
        });
        throw error;
      }
      step.note(`stopped early: ${message}`);
    }
    step.summary(counted(client.sent, "request"));
    const why = explorer.hasSucceeded ? undefined : whyUntested(explorer, this.cutShort.has(label), redact);
    this.outcomes.set(label, { isSecured: isSecured(operation), why, status: explorer.firstRefusal?.status });
    if (why) step.warn({ rule: "not-tested", message: `${label} never gave a 2xx: ${why}` });
    warnOfRefusals(explorer, step, redact);
    for (const { symptom } of causes.unrepeated.values())
      step.warn({ rule: "not-repeated", message: `seen, but not repeated: ${label} ${symptom.says}` });
    const { refusal } = client.leftBehind.find((each) => each.refusal) ?? {};
    if (refusal) step.warn({ rule: "left-behind", message: `something that was created is still there: ${refusal}` });
    const contexts = [...this.#order.use, ...(options.use ?? [])];
    const problems = causes.findings.map((finding) => {
      const writer = new ScenarioWriter(client, finding.replies);
      return this.files.add(finding, (title) => this.#withoutSecrets(writer.text(title, finding, contexts)), step);
    });
    if (problems.length > 0) throw new CheckFailure(problems, "EXPLORE_FINDING");
  }

  /** Only the config's values can be secrets. Redacting the rest would spoil the passwords that were generated. */
  #withoutSecrets(text: string): string {
    const { options, redact } = this.#plugin;
    const texts = Object.values(options.values ?? {}).filter((value) => typeof value === "string");
    return texts.reduce(
      (all, value) =>
        redact(value) === value
          ? all
          : all.replaceAll(value, "REDACTED").replaceAll(encodeURIComponent(value), "REDACTED"),
      text,
    );
  }

  /** How much of its share a case has used. Its timeout is a limit too. */
  #meter(client: Client, step: StepContext<unknown>): () => number {
    const { requests, ms } = this.budget.takeShare();
    const [startedAt, mostMs] = [performance.now(), Math.min(ms, step.timeLeft() * 0.7)];
    return () => Math.max(client.sent / requests, (performance.now() - startedAt) / mostMs);
  }
}

/** Throws `InvalidInput`. */
export async function startSession(order: Order, events: Events, plugin: PluginContext<ExploreOptions>): Promise<void> {
  const document = await openApiDocument(order.spec);
  if (document.operations.length === 0)
    throw InvalidInput.of(`${displayPath(order.spec)} has no operations to explore`);
  const session = new Session(document, order, plugin);
  const { budget, files, outcomes, cutShort, leftBehind } = session;
  const skipped = new Set(
    document.operations.filter((each) => !session.allowed.includes(each)).map(({ label }) => label),
  );
  events.on("argParsed", ({ flags }) => {
    budget.concurrency = flags.concurrency as number;
  });
  events.on("collect", ({ addScenario, replace }) => {
    replace({ command: order.command });
    const { use = [] } = plugin.options;
    const inConfig = (plugin.invalidOption("use", "") as InvalidInput).diagnostics[0]?.position;
    for (const operation of document.operations) {
      const own = operation.locate();
      const locate = ([key, at]: DataPath): Position => (key === "steps" && Number(at) < use.length && inConfig) || own;
      addScenario(caseFor(operation, skipped.has(operation.label), use), locate);
    }
  });
  events.on("startup", ({ cases }) => {
    budget.casesLeft = cases.filter(({ title }) => !skipped.has(title)).length;
  });
  events.on("explore.session", ({ data }) => {
    data.session = session;
  });
  events.on("scenarioFailed", ({ scenario: { title } }) => {
    if (!outcomes.has(title)) outcomes.set(title, { why: "its case failed before any request" });
  });
  events.on("cleanup", ({ addSection, fail }) => {
    if (outcomes.size === 0) return;
    const untested = [...outcomes].flatMap(([label, { why }]) => (why ? `${label}: ${why}` : []));
    const reached = `${outcomes.size - untested.length} of ${counted(outcomes.size, "operation")} gave a 2xx`;
    const limited = cutShort.size > 0 ? [`a limit cut ${counted(cutShort.size, "operation")} short`] : [];
    const totals = `${reached}, in ${counted(budget.sent, "request")}; ${counted(files.count, "finding")}`;
    const sections = {
      Explored: [totals, ...limited],
      Findings: files.lines,
      "Never gave a 2xx, so not really tested": untested,
      "Left behind": [...leftBehind].map(([why, count]) => `${counted(count, "thing")}: ${why}`),
    };
    for (const [title, lines] of Object.entries(sections)) if (lines.length > 0) addSection({ title, lines });
    const emptiness = whyEmpty([...outcomes.values()]);
    if (emptiness) fail(emptiness);
  });
}
