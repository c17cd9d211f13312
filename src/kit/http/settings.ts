import { resolve } from "node:path";
import { type HeaderList, parseDuration, parseSize, ScenarioMistake } from "runsheet/kit";
import { authorization, hideCredentials } from "./credentials.ts";
import { headerList } from "./headers.ts";
import type { Fields, HttpStep, RetryArgs, SettingsArgs } from "./types.ts";

/** `ca`, `cert` and `key` are PEM text or absolute paths. */
export type TlsSettings = Pick<SettingsArgs, "ca" | "cert" | "key" | "passphrase" | "insecure">;

/** The config, `http.defaults` and a request's own arguments, each laid over the one before. */
export interface Settings {
  baseUrl?: string;
  headers: HeaderList;
  query?: Fields;
  cookies?: SettingsArgs["cookies"];
  cookieJar: boolean;
  timeoutMs: number;
  maxRedirects: number;
  retries: boolean;
  retry: RetryArgs;
  maxBodyBytes: number;
  tls?: TlsSettings;
  proxy?: string | false;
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
  maxBodyBytes: parseSize("64MB"),
  contract: true,
};

export function isPem(text: string): boolean {
  return text.includes("-----BEGIN ");
}

function mergeHeaders(base: HeaderList, { headers = {}, auth }: SettingsArgs): HeaderList {
  const own = headerList(headers);
  const replaced = Object.keys(headers).map((name) => name.toLowerCase());
  if (auth && own.some(([name]) => name.toLowerCase() === "authorization")) {
    throw new ScenarioMistake('"auth" and the Authorization header are both given', {
      hint: "keep one",
      path: ["auth"],
    });
  }
  if (auth !== undefined) replaced.push("authorization");
  if (auth) own.push(["Authorization", authorization(auth)]);
  return [...base.filter(([name]) => !replaced.includes(name.toLowerCase())), ...own];
}

function mergeTls(base: TlsSettings | undefined, args: SettingsArgs, locate: (path: string) => string): TlsSettings {
  const tls = { ...base };
  for (const name of ["ca", "cert", "key"] as const) {
    const given = args[name];
    if (given !== undefined) tls[name] = isPem(given) ? given : locate(given);
  }
  // An inherited key belongs to the inherited certificate.
  if (args.cert !== undefined && args.key === undefined && base?.cert !== undefined) tls.key = undefined;
  return { ...tls, passphrase: args.passphrase ?? tls.passphrase, insecure: args.insecure ?? tls.insecure };
}

function layOver(base: Settings, args: SettingsArgs, step: HttpStep, locate: (path: string) => string): Settings {
  hideCredentials(args, step);
  const { follow_redirects: redirects, retry } = args;
  const hasTls = (args.ca ?? args.cert ?? args.key ?? args.passphrase ?? args.insecure) !== undefined;
  return {
    baseUrl: args.base_url ?? base.baseUrl,
    headers: args.headers || args.auth !== undefined ? mergeHeaders(base.headers, args) : base.headers,
    query: args.query ? { ...base.query, ...args.query } : base.query,
    cookies: args.cookies ? { ...base.cookies, ...args.cookies } : base.cookies,
    cookieJar: args.cookie_jar ?? base.cookieJar,
    timeoutMs: args.timeout === undefined ? base.timeoutMs : parseDuration(args.timeout),
    maxRedirects: redirects === true ? BUILT_IN.maxRedirects : Number(redirects ?? base.maxRedirects),
    retries: retry === undefined ? base.retries : retry !== false,
    retry: typeof retry === "object" ? { ...base.retry, ...retry } : base.retry,
    maxBodyBytes: args.max_body_size === undefined ? base.maxBodyBytes : parseSize(args.max_body_size),
    tls: hasTls ? mergeTls(base.tls, args, locate) : base.tls,
    proxy: args.proxy ?? base.proxy,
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

export function settingsFor(args: SettingsArgs, step: HttpStep): Settings {
  const base = step.setting<Settings>("http.defaults") ?? step.state("config", () => configured(step));
  return layOver(base, args, step, (path) => step.resolvePath(path));
}

export function setDefaults(args: SettingsArgs, step: HttpStep): void {
  step.setSetting("http.defaults", settingsFor(args, step));
}
