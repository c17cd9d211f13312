import { resolve } from "node:path";
import { type CommandInput, InvalidInput, type Mapping, type PluginContext, stringifyJson } from "runsheet/kit";
import { openApiDocument, responseFor } from "runsheet/kit/openapi";
import { formatSection, loadLibrary, writeOutput } from "#helpers";
import type { OpenApiOptions } from "./contract.ts";
import { Coverage } from "./coverage.ts";
import { driftOf } from "./drift.ts";
import { generateDocument } from "./generate/document.ts";
import type { Version } from "./generate/schemas.ts";
import type { RecordedExchange } from "./recorded.ts";
import { readRecordings, routeOf } from "./recordings.ts";

interface Flags {
  output?: string;
  format?: "yaml" | "json";
  base_url?: string;
  title: string;
  openapi_version: Version;
  check?: string;
  coverage?: string;
  min_coverage?: number;
}

/** Lines to print, and whether they are good news. */
type Verdict = [text: string, passes: boolean];

function toYaml(data: Mapping): string {
  const yaml = loadLibrary<typeof import("yaml")>("yaml");
  // Many readers of OpenAPI know only YAML 1.1, in which a bare `no` is false.
  const document = new yaml.Document(data, { aliasDuplicateObjects: false, compat: "yaml-1.1" });
  yaml.visit(document, {
    Scalar(_key, node) {
      if (typeof node.value === "string" && /[^ -~]|^<<$/.test(node.value)) node.type = "QUOTE_DOUBLE";
    },
  });
  return document.toString({ lineWidth: 0 });
}

async function checkDrift(file: string, exchanges: readonly RecordedExchange[]): Promise<Verdict> {
  const lines = driftOf(await openApiDocument(file), exchanges);
  return lines.length === 0
    ? [`no drift from ${file}`, true]
    : [[`drift from ${file}:`, ...lines.map((line) => `  ${line}`)].join("\n"), false];
}

async function checkCoverage(file: string, exchanges: readonly RecordedExchange[], least = 0): Promise<Verdict> {
  const spec = await openApiDocument(file);
  if (spec.operations.length === 0) return [`${file} has no operations to cover`, false];
  const coverage = new Coverage(spec);
  for (const exchange of exchanges) {
    const route = routeOf(spec, exchange);
    if (route) coverage.reach(route.operation, responseFor(route.operation, exchange.status));
  }
  const shortfall = coverage.shortfall(least);
  return [[formatSection(coverage.section), shortfall].filter(Boolean).join("\n"), !shortfall];
}

export async function runCommand(
  { args, flags: given }: CommandInput,
  { options, redact }: PluginContext<OpenApiOptions>,
): Promise<number> {
  const flags = given as unknown as Flags;
  const { output, check, coverage, base_url: baseUrl } = flags;
  if (baseUrl !== undefined && !(/^https?:/i.test(baseUrl) && URL.canParse(baseUrl)))
    throw InvalidInput.of(`--base-url: "${baseUrl}" is not a whole HTTP URL`);
  if (flags.min_coverage !== undefined && !coverage) throw InvalidInput.of("--min-coverage needs --coverage");
  const exchanges = readRecordings(args, baseUrl === undefined ? undefined : new URL(baseUrl));
  const verdicts = [
    ...(check ? [await checkDrift(check, exchanges)] : []),
    ...(coverage ? [await checkCoverage(coverage, exchanges, flags.min_coverage ?? options.min_coverage)] : []),
  ];
  if (output || verdicts.length === 0) {
    const warn = (message: string): unknown => process.stderr.write(`warning: ${redact(message)}\n`);
    const document = withoutSecrets(
      generateDocument(exchanges, { title: flags.title, version: flags.openapi_version, warn }),
      redact,
    ) as Mapping;
    if (Object.keys(document.paths as Mapping).length === 0) {
      throw InvalidInput.of(
        "the recordings show no operation: each request was answered with 404 or 405, or had contract: false",
        {
          hint: "record requests that the API accepts, and check the base URL",
        },
      );
    }
    const text =
      (flags.format ?? (/\.json$/i.test(output ?? "") ? "json" : "yaml")) === "json"
        ? `${stringifyJson(document, 2)}\n`
        : toYaml(document);
    if (output) writeOutput(resolve(output), text);
    else process.stdout.write(text);
  }
  for (const [text] of verdicts) process.stdout.write(`${redact(text)}\n`);
  return verdicts.every(([, passes]) => passes) ? 0 : 1;
}

/** The project's own secrets, which another tool's recording may hold under any name. */
function withoutSecrets(value: unknown, redact: (text: string) => string): unknown {
  if (typeof value === "number" || typeof value === "bigint")
    return redact(String(value)) === String(value) ? value : 0;
  if (typeof value !== "object" || value === null) return typeof value === "string" ? redact(value) : value;
  if (Array.isArray(value)) return value.map((item) => withoutSecrets(item, redact));
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [redact(key), withoutSecrets(each, redact)]));
}
