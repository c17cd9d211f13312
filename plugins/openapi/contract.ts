import { existsSync } from "node:fs";
import { resolve } from "node:path";
import {
  CheckFailure,
  displayPath,
  type Events,
  type HttpExchange,
  type Models,
  type PluginContext,
  type Problem,
} from "runsheet/kit";
import { harEntry } from "runsheet/kit/http";
import { type Exchange, exchangeOf, Spec, SpecNode } from "runsheet/kit/openapi";
import { Coverage } from "./coverage.ts";
import { violationsOf } from "./violations.ts";

export interface OpenApiOptions {
  spec?: string;
  base_url?: string;
  min_coverage?: number;
}

/** Holds a run's requests and responses to a document, and counts what they reach. */
class Contract {
  readonly coverage: Coverage;
  seen = 0;
  readonly #spec: Spec;
  readonly #baseUrl: string | undefined;

  constructor(spec: Spec, baseUrl: string | undefined) {
    this.#spec = spec;
    this.#baseUrl = baseUrl?.replace(/\/+$/, "");
    this.coverage = new Coverage(spec);
  }

  /** A document mostly names its production server, while the tests run against another. */
  #isForTheApi({ origin, path }: Exchange, baseUrl: string | undefined): boolean {
    if (this.#baseUrl)
      return origin === new URL(this.#baseUrl).origin && `${path}/`.startsWith(new URL(`${this.#baseUrl}/`).pathname);
    if (this.#spec.origins.includes(origin)) return true;
    return baseUrl && URL.canParse(baseUrl) ? new URL(baseUrl).origin === origin : this.#spec.routes(path).length > 0;
  }

  problemsOf(data: HttpExchange, models: Models): Problem[] {
    const exchange = { ...exchangeOf(harEntry(data)), headers: data.request.headers };
    if (!this.#isForTheApi(exchange, data.baseUrl)) return [];
    this.seen++;
    const route = this.#spec.route(exchange, this.#baseUrl ?? data.baseUrl);
    if (route) this.coverage.reach(route.operation, exchange.status);
    if (!data.contract) return [];
    if (route)
      return violationsOf(this.#spec, exchange, route, models).map((text) => ({
        message: `${route.operation.label} breaks the contract: ${text}`,
      }));
    // The API agrees that there is no such thing.
    if (exchange.status === 404 || exchange.status === 405) return [];
    const hint =
      "document it, or give the request contract: false; if it is another API, set base_url in [plugins.openapi]";
    return [{ message: `${data.request.method} ${exchange.path} is not in the contract`, hint }];
  }
}

/** Throws `InvalidInput` for a document that cannot be used. */
export function guardContract(
  events: Events,
  { options, root, invalidOption }: PluginContext<OpenApiOptions>,
  wholeSuite: boolean,
): void {
  const file = resolve(root, options.spec as string);
  if (!existsSync(file))
    throw invalidOption(
      "spec",
      `there is no file ${displayPath(file)}`,
      "`runsheet openapi` writes one from recordings",
    );
  const contract = new Contract(new Spec(SpecNode.open(file)), options.base_url);
  events.on("http.exchange", ({ data, step }) => {
    const problems = data.response && !data.retried ? contract.problemsOf(data, step.models) : [];
    if (problems.length > 0) throw new CheckFailure(problems, "CONTRACT_VIOLATION");
  });
  events.on("cleanup", ({ addSection, fail, report }) => {
    const { min_coverage: least } = options;
    const lines = least !== undefined && !wholeSuite ? ["min_coverage applies only to a run of the whole suite"] : [];
    addSection({ ...contract.coverage.section, lines });
    if (!wholeSuite || report.status === "interrupted") return;
    const shortfall = least === undefined ? undefined : contract.coverage.shortfall(least);
    if (shortfall) fail(shortfall);
    else if (contract.seen === 0 && report.counts.passed > 0)
      fail(
        `no request went to the API of ${displayPath(file)}, so the contract checked nothing; set base_url in [plugins.openapi]`,
      );
  });
}
