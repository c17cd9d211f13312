import { existsSync } from "node:fs";
import { resolve } from "node:path";
import {
  CheckFailure,
  displayPath,
  type Events,
  type HttpExchange,
  type PluginContext,
  type Problem,
} from "runsheet/kit";
import { type ApiDocument, compareText, openApiDocument, responseFor } from "runsheet/kit/openapi";
import { cached, counted } from "#helpers";
import { Coverage } from "./coverage.ts";

export interface OpenApiOptions {
  spec?: string;
  base_url?: string;
  min_coverage?: number;
}

const MOST_NAMED = 3;

/** Holds a run's requests and responses to a document, and counts what they reach. */
class Contract {
  readonly coverage: Coverage;
  seen = 0;
  readonly #spec: ApiDocument;
  readonly #baseUrl: string | undefined;
  readonly #home: URL | undefined;
  readonly #originOf = cached((url) => (URL.canParse(url) ? new URL(url).origin : undefined));
  readonly #unchecked = new Map<string, { count: number; operations: Set<string> }>();

  constructor(spec: ApiDocument, baseUrl: string | undefined) {
    this.#spec = spec;
    this.#baseUrl = baseUrl?.replace(/\/+$/, "");
    this.#home = baseUrl === undefined ? undefined : new URL(`${this.#baseUrl}/`);
    this.coverage = new Coverage(spec);
  }

  /** A document mostly names its production server, while the tests run against another. */
  #isForTheApi({ origin, pathname }: URL, baseUrl: string | undefined): boolean {
    if (this.#home) return origin === this.#home.origin && `${pathname}/`.startsWith(this.#home.pathname);
    if (this.#spec.hasOrigin(origin)) return true;
    const own = baseUrl && this.#originOf(baseUrl);
    return own ? own === origin : this.#spec.routes(pathname, "").length > 0;
  }

  problemsOf(exchange: HttpExchange, status: number): Problem[] {
    const url = new URL(exchange.request.url);
    if (!this.#isForTheApi(url, exchange.baseUrl)) return [];
    this.seen++;
    // A request that the API refused may be as wrong as it likes.
    const options = { baseUrl: this.#baseUrl, responseOnly: status >= 400 || !exchange.contract };
    const judged = this.#spec.judge(exchange.contract ? exchange : { ...exchange, response: undefined }, options);
    const { operation } = judged;
    if (operation) this.coverage.reach(operation, responseFor(operation, status));
    if (!exchange.contract) return [];
    // With 404 or 405, the API agrees that there is no such thing.
    if (!operation)
      return status === 404 || status === 405 ? [] : [this.#undocumented(exchange.request.method, url.pathname)];
    for (const what of new Set([...judged.unchecked.request, ...judged.unchecked.response])) {
      const { count = 0, operations = new Set<string>() } = this.#unchecked.get(what) ?? {};
      this.#unchecked.set(what, { count: count + 1, operations: operations.add(operation.label) });
    }
    // A refusal may be a redirect to the login page.
    const violations = [...judged.response, ...judged.request].filter(
      ({ kind }) => kind !== "credentials" || status < 300,
    );
    return violations.map(({ kind, message }) => ({
      message: `${operation.label} breaks the contract: ${kind === "credentials" ? message.replace("lacks", "was accepted without") : message}`,
      hint: exchange.retried
        ? "a retry does not make up for this answer: document it, or give the request contract: false"
        : undefined,
    }));
  }

  #undocumented(method: string, path: string): Problem {
    const [server] =
      this.#spec.routes(path, "").find(({ operation }) => operation.method === method)?.operation.servers ?? [];
    const hint =
      server === undefined
        ? "document it, or give the request contract: false; if it is another API, set base_url in [plugins.openapi]"
        : `the contract has it under ${server}; if the API is mounted elsewhere here, set base_url in [plugins.openapi]`;
    return { message: `${method} ${path} is not in the contract`, hint };
  }

  /** A line for each kind of thing that passed without being checked. */
  get unchecked(): string[] {
    return [...this.#unchecked]
      .sort(([a], [b]) => compareText(a, b))
      .map(([what, { count, operations }]) => {
        const named = [...operations].sort().slice(0, MOST_NAMED).join(", ");
        const more = operations.size > MOST_NAMED ? ` and ${operations.size - MOST_NAMED} more` : "";
        return `not checked: ${what}, ${counted(count, "time")} (${named}${more})`;
      });
  }
}

/** Throws `InvalidInput` for a document that cannot be used. */
export async function guardContract(
  events: Events,
  { options, root, invalidOption }: PluginContext<OpenApiOptions>,
  wholeSuite: boolean,
): Promise<void> {
  const file = resolve(root, options.spec as string);
  if (!existsSync(file))
    throw invalidOption(
      "spec",
      `there is no file ${displayPath(file)}`,
      "`runsheet openapi` writes one from recordings",
    );
  const contract = new Contract(await openApiDocument(file), options.base_url);
  events.on("http.exchange", ({ data }) => {
    const problems = data.response ? contract.problemsOf(data, data.response.status) : [];
    if (problems.length > 0) throw new CheckFailure(problems, "CONTRACT_VIOLATION");
  });
  events.on("cleanup", ({ addSection, fail, report }) => {
    const { min_coverage: least } = options;
    const lines = least !== undefined && !wholeSuite ? ["min_coverage applies only to a run of the whole suite"] : [];
    addSection({ ...contract.coverage.section, lines: [...contract.unchecked, ...lines] });
    if (!wholeSuite || report.status === "interrupted") return;
    const shortfall = least === undefined ? undefined : contract.coverage.shortfall(least);
    if (shortfall) fail(shortfall);
    else if (contract.seen === 0 && report.counts.passed > 0)
      fail(
        `no request went to the API of ${displayPath(file)}, so the contract checked nothing; set base_url in [plugins.openapi]`,
      );
  });
}
