// A starting scenario for each operation of an OpenAPI document.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { displayPath, InvalidInput, isMapping, type Mapping, messageOf, stringifyJson, toText } from "runsheet/kit";
import {
  type ApiDocument,
  type ApiModel,
  type ApiOperation,
  isJsonType,
  openApiDocument,
  writeRequest,
} from "runsheet/kit/openapi";
import { counted, invalidAt, seededRandom } from "#helpers";
import type { Input } from "./inputs.ts";
import { type Destination, emptySuite, type Suite } from "./suite.ts";
import { claim, label, literal, quoted, slug } from "./text.ts";
import { Marks, type WireRequest, wireStep } from "./wire.ts";

const STAND_IN = "replace-me";
const LOCAL = "http://127.0.0.1:8000";

/** The first example that is valid, or else generated data, which is the same at every import. */
function sampleOf({ examples, model }: { examples: unknown[]; model?: ApiModel }, seed: string): unknown {
  const example = examples.find((each) => !model || model.validate(each).length === 0);
  return example ?? model?.generate(seededRandom(seed)) ?? "example";
}

function requestOf(operation: ApiOperation, base: string, remark: (message: string) => void): WireRequest {
  const sample = (owner: Parameters<typeof sampleOf>[0], name: string): unknown => {
    try {
      return sampleOf(owner, `${operation.label} ${name}`);
    } catch (error) {
      remark(`no value could be made for ${name} (${messageOf(error)}): write one`);
      return owner.examples[0] ?? "example";
    }
  };
  const values: Record<string, Mapping> = { path: {}, query: {}, header: {}, cookie: {} };
  for (const parameter of operation.parameters.filter(({ required, place }) => required || place === "path"))
    (values[parameter.place] as Mapping)[parameter.name] = sample(parameter, parameter.name);
  const content = operation.body?.content ?? [];
  const media = content.find(({ mediaType }) => isJsonType(mediaType)) ?? content[0];
  const body = media && sample(media, "the body");
  const isMultipart = media?.mediaType.startsWith("multipart/form-data") && isMapping(body);
  const written = writeRequest(
    operation,
    isMultipart || !media ? values : { ...values, body, mediaType: media.mediaType },
  );
  const isFile = (name: string): boolean => {
    const field = ((media?.model?.schema as Mapping | undefined)?.properties as Record<string, Mapping> | undefined)?.[
      name
    ];
    return field?.format === "binary" || field?.contentMediaType !== undefined;
  };
  const parts = isMultipart
    ? Object.entries(body).map(([name, value]): [string, string | Mapping] => [
        name,
        isFile(name) ? { body: literal(toText(value)), filename: "upload" } : toText(value),
      ])
    : undefined;
  return {
    method: written.method,
    url: base + written.target,
    headers: written.headers,
    body: written.body?.toString(),
    parts,
  };
}

/** The `auth` for a security scheme, with a stand-in for each credential. */
function authOf(
  api: ApiDocument,
  name: string,
  scopes: string[],
  base: string,
  { secrets, folder }: Destination,
): Mapping | undefined {
  const scheme = api.securitySchemes[name];
  const secret = (part: string): string => `{{ ${secrets.keep(folder, part, STAND_IN)} }}`;
  if (!scheme || scheme.type === "mutualTLS") return undefined;
  if (scheme.type === "apiKey")
    return { api_key: { name: literal(scheme.name ?? name), value: secret(name), in: scheme.place } };
  if (scheme.scheme === "basic" || scheme.scheme === "digest")
    return { [scheme.scheme]: { username: secret("username"), password: secret("password") } };
  const { clientCredentials, password } = scheme.flows ?? {};
  const tokenUrl = (clientCredentials ?? password)?.tokenUrl;
  if (tokenUrl === undefined || !URL.canParse(tokenUrl, base)) return { bearer: secret("token") };
  const client = {
    token_url: literal(new URL(tokenUrl, base).href),
    client_id: secret("client_id"),
    client_secret: secret("client_secret"),
  };
  const user = clientCredentials ? {} : { username: secret("username"), password: secret("password") };
  return { oauth2: { ...client, ...user, ...(scopes.length > 0 && { scope: literal(scopes.join(" ")) }) } };
}

function expectedStatus({ responses }: ApiOperation): unknown {
  const codes = responses
    .map(({ status }) => status)
    .filter((status) => /^2\d\d$/.test(status))
    .map(Number);
  if (codes.length === 0) return { $lt: 400 };
  return codes.length === 1 ? codes[0] : { $in: codes };
}

/** The reader tells JSON from YAML by the extension, and the contract needs a file that lasts. */
async function open(
  { source, document, isPiped }: Input,
  suite: Suite,
  { root, folder, toRoot }: Destination,
): Promise<ApiDocument> {
  if (!isPiped) {
    suite.contract = source.file;
    return openApiDocument(source.file);
  }
  const name = document ? "openapi.json" : "openapi.yaml";
  const scratch = mkdtempSync(join(tmpdir(), "runsheet-import-"));
  try {
    writeFileSync(join(scratch, name), source.text);
    suite.texts.set(`${folder}/${toRoot}${name}`, source.text);
    suite.contract = join(root, name);
    return await openApiDocument(join(scratch, name));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

export async function importOpenApi(input: Input, destination: Destination): Promise<Suite> {
  const suite = emptySuite();
  const api = await open(input, suite, destination);
  const [first] = api.operations;
  if (!first) throw invalidAt(input.source, 0, "this document has no operations", "add one under paths");
  const absolute = (server = ""): string =>
    (URL.canParse(server) ? server : LOCAL + server.replace(/^\.?\/?/, "/")).replace(/\/$/, "");
  const base = absolute(api.servers[0] ?? first.servers[0]);
  if (!URL.canParse(base)) throw InvalidInput.of(`the server ${base} is not a URL`, { position: first.locate() });
  const schemesOf = ({ security }: ApiOperation): string[] =>
    Object.keys(security.find((each) => Object.keys(each).length > 0) ?? {});
  const authFor = (name: string | undefined): Mapping | undefined => {
    const scopes = api.operations.flatMap(({ security }) => security.flatMap((each) => each[name as string] ?? []));
    return name === undefined ? undefined : authOf(api, name, [...new Set(scopes)], `${base}/`, destination);
  };
  const wanted = api.operations.map((operation) => schemesOf(operation)[0]);
  const count = (name: string): number => wanted.filter((each) => each === name).length;
  const [usual] = Object.keys(api.securitySchemes)
    .filter(count)
    .toSorted((a, b) => count(b) - count(a));
  const auths = new Map([...new Set(wanted)].map((name) => [name, authFor(name)]));
  const marks = new Marks(destination);
  const titles = new Set<string>();
  for (const operation of api.operations) {
    const remark = (message: string): unknown =>
      suite.remarks.push({ position: operation.locate(), message: `${operation.label}: ${message}` });
    const [scheme, ...further] = schemesOf(operation);
    const request = requestOf(operation, absolute(operation.servers[0] ?? base), remark);
    for (const name of further) {
      const { type, place, name: header } = api.securitySchemes[name] ?? {};
      if (type === "apiKey" && place === "header" && header) request.headers.push([header, marks.hide(name, STAND_IN)]);
      else remark(`it also needs the security scheme ${name}: add it to the step`);
    }
    const options = scheme === usual ? {} : { auth: auths.get(scheme) ?? false };
    const title = label(operation.summary ? `${operation.label}: ${operation.summary}` : operation.label);
    const path = `${destination.folder}/${slug(operation.tags[0] ?? operation.path.split("/")[1] ?? "", "operations")}.yaml`;
    const step = { ...wireStep({ ...request, options }, marks, base), expect: { status: expectedStatus(operation) } };
    suite.documents.set(path, [
      ...(suite.documents.get(path) ?? []),
      { scenario: claim(title, titles), steps: [step] },
    ]);
  }
  const auth = auths.get(usual);
  const isWritable = !stringifyJson(base).includes("{");
  suite.http = {
    base_url: isWritable ? `{{ env.API_URL | default(${quoted(base)}) }}` : literal(base),
    ...(auth && { auth }),
  };
  if (usual !== undefined)
    suite.remarks.push({
      position: first.locate(),
      message: `each credential in .env is "${STAND_IN}": put in your own`,
    });
  suite.summary.push(
    `${displayPath(input.source.file)}: ${counted(api.operations.length, "operation")}, each a scenario; they go to ${base} unless API_URL is set`,
  );
  return suite;
}
