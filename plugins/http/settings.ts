import { resolve } from "node:path";
import { type HeaderList, type Mapping, parseDuration, parseSize, ScenarioMistake } from "runsheet/kit";
import { authProblems, checkCharset, type Fields, headerList, isPem, type TlsArgs } from "runsheet/kit/http";
import { keysAsWritten, noteKeyOrder } from "#helpers";
import { fixedAuthorization } from "./auth/basic.ts";
import { hideInSettings } from "./secrets.ts";
import type { HttpStep, RetryArgs, SettingsArgs } from "./types.ts";

type Locate = (path: string) => string;

/** The config, `http.defaults` and a request's own arguments, each laid over the one before. Paths are absolute. */
export interface Settings {
  baseUrl?: string;
  headers: HeaderList;
  /** A scheme that has work to do for each request. Basic and bearer are in `headers`. */
  auth?: { scheme: string; argument: unknown };
  query?: Fields;
  cookies?: SettingsArgs["cookies"];
  cookieJar: boolean;
  timeoutMs: number;
  maxRedirects: number;
  retries: boolean;
  retry: RetryArgs;
  /** Absent unless it was set, since its default depends on where the body goes. */
  maxBodyBytes?: number;
  tls?: TlsArgs;
  proxy?: string | false;
  socketPath?: string | false;
  isHttp2: boolean;
  isLenient: boolean;
  charset?: string;
  parsesAnyJson: boolean;
  contract: boolean;
}

export const BUILT_IN: Readonly<Settings> = {
  headers: [
    ["User-Agent", "runsheet"],
    ["Accept", "*/*"],
    ["Accept-Encoding", "gzip, deflate, br"],
  ],
  cookieJar: true,
  timeoutMs: 30_000,
  maxRedirects: 10,
  retries: false,
  retry: {},
  isHttp2: false,
  isLenient: false,
  parsesAnyJson: false,
  contract: true,
};

/** The setting that holds the arguments of each `http.defaults` so far, and what they come to. */
const DEFAULTS = "http.defaults";

export interface Defaults {
  layers: readonly { args: SettingsArgs; locate: Locate }[];
  settings: Settings;
}

function mergeLogin(
  base: Settings,
  { headers = {}, auth }: SettingsArgs,
  step: HttpStep,
): Pick<Settings, "headers" | "auth"> {
  const own = headerList(headers);
  const replaced = Object.keys(headers).map((name) => name.toLowerCase());
  const problems = auth ? authProblems(auth, step) : [];
  if (problems.length > 0) throw new ScenarioMistake(problems);
  const [scheme, argument] = Object.entries(auth || {})[0] ?? [];
  if (scheme && setsAuthorization(scheme) && own.some(([name]) => name.toLowerCase() === "authorization")) {
    throw new ScenarioMistake('"auth" and the Authorization header are both given', {
      hint: "keep one",
      path: ["auth"],
    });
  }
  const overrules = auth !== undefined || (base.auth && replaced.includes(headerOf(base.auth)));
  if (auth !== undefined) replaced.push("authorization");
  const fixed = scheme && fixedAuthorization(scheme, argument);
  if (fixed) own.push(["Authorization", fixed]);
  return {
    headers: [...base.headers.filter(([name]) => !replaced.includes(name.toLowerCase())), ...own],
    auth: scheme && !fixed ? { scheme, argument } : overrules ? undefined : base.auth,
  };
}

/** What a plugin's scheme sets is not known, and it may sign the header. */
function setsAuthorization(scheme: string): boolean {
  return /^(basic|bearer|digest|aws|oauth2)$/.test(scheme);
}

/** The header by which a request puts a default scheme aside, as a test of a wrong token does. */
function headerOf({ scheme, argument }: NonNullable<Settings["auth"]>): string {
  if (scheme !== "api_key") return "authorization";
  const { name, in: place = "header" } = argument as { name: string; in?: string };
  return place === "header" ? name.toLowerCase() : "";
}

function mergeFields<Merged extends Mapping>(base: Merged | undefined, own: Merged | undefined): Merged | undefined {
  if (!base || !own) return own ?? base;
  const merged = { ...base, ...own };
  noteKeyOrder(merged, [...keysAsWritten(base), ...keysAsWritten(own)]);
  return merged;
}

function mergeTls(base: TlsArgs | undefined, args: SettingsArgs, locate: Locate): TlsArgs {
  const tls = { ...base };
  for (const name of ["ca", "cert", "key"] as const) {
    const given = args[name];
    if (given !== undefined) tls[name] = isPem(given) ? given : locate(given);
  }
  // An inherited key belongs to the inherited certificate.
  if (args.cert !== undefined && args.key === undefined && base?.cert !== undefined) tls.key = undefined;
  return { ...tls, passphrase: args.passphrase ?? tls.passphrase, insecure: args.insecure ?? tls.insecure };
}

function layOver(base: Settings, args: SettingsArgs, step: HttpStep, locate: Locate): Settings {
  hideInSettings(args, step);
  const { follow_redirects: redirects, retry, socket_path: socketPath } = args;
  if (args.charset !== undefined) checkCharset(args.charset);
  const hasTls = (args.ca ?? args.cert ?? args.key ?? args.passphrase ?? args.insecure) !== undefined;
  const { headers, auth } = args.headers || args.auth !== undefined ? mergeLogin(base, args, step) : base;
  return {
    baseUrl: args.base_url ?? base.baseUrl ?? (socketPath ? "http://localhost" : undefined),
    headers,
    auth,
    query: mergeFields(base.query, args.query),
    cookies: mergeFields(base.cookies, args.cookies),
    cookieJar: args.cookie_jar ?? base.cookieJar,
    timeoutMs: args.timeout === undefined ? base.timeoutMs : parseDuration(args.timeout),
    maxRedirects: redirects === true ? BUILT_IN.maxRedirects : Number(redirects ?? base.maxRedirects),
    retries: retry === undefined ? base.retries : retry !== false,
    retry: typeof retry === "object" ? { ...base.retry, ...retry } : base.retry,
    maxBodyBytes: args.max_body_size === undefined ? base.maxBodyBytes : parseSize(args.max_body_size),
    tls: hasTls ? mergeTls(base.tls, args, locate) : base.tls,
    proxy: args.proxy ?? base.proxy,
    socketPath: socketPath ? locate(socketPath) : (socketPath ?? base.socketPath),
    isHttp2: args.http_version === undefined ? base.isHttp2 : Number(args.http_version) === 2,
    isLenient: args.lenient ?? base.isLenient,
    charset: args.charset ?? base.charset,
    parsesAnyJson: args.parse_json ?? base.parsesAnyJson,
    contract: args.contract ?? base.contract,
  };
}

function configured(step: HttpStep): Settings {
  try {
    return layOver(BUILT_IN, step.options, step, (path) => resolve(step.root, path));
  } catch (error) {
    if (!ScenarioMistake.is(error)) throw error;
    // The paths lead into the config, not into this step.
    throw new ScenarioMistake(
      error.problems.map(({ message, hint }) => ({ message: `[plugins.http]: ${message}`, hint })),
    );
  }
}

export function defaultsOf(step: HttpStep): Defaults {
  return step.setting<Defaults>(DEFAULTS) ?? step.state("config", () => ({ layers: [], settings: configured(step) }));
}

export function settingsFor(args: SettingsArgs, step: HttpStep): Settings {
  return layOver(defaultsOf(step).settings, args, step, step.resolvePath);
}

export function addDefaults(added: Defaults["layers"], step: HttpStep): void {
  const { layers, settings } = defaultsOf(step);
  step.setSetting(DEFAULTS, {
    layers: [...layers, ...added],
    settings: added.reduce((base, { args, locate }) => layOver(base, args, step, locate), settings),
  } satisfies Defaults);
}
