import { type CheckContext, type Problem, ScenarioMistake, type StepContext } from "runsheet/kit";
import { credentialsInText } from "#helpers";
import { readTls, type TlsArgs, type TlsFiles } from "./tls.ts";

/** What a step and its plugin's table in the config may each set. */
export interface ServerArgs extends TlsArgs {
  url?: string;
  timeout?: string;
}

export interface ServerSettings {
  url: URL;
  /** Without the brackets of an IPv6 address. */
  host: string;
  username: string | undefined;
  password: string | undefined;
  tls: TlsFiles | undefined;
  /** For `timeLimit`, once the driver is loaded. */
  timeout: string | undefined;
}

/** What is wrong with the URL of a plugin's server, if anything. It never quotes the URL, which may hold a password. */
function urlProblem(plugin: string, schemes: readonly string[], url: unknown): Problem | undefined {
  const example = `${schemes[0]}://host:port`;
  if (url === undefined) {
    return { message: "no server is named", hint: `give "url", or set url in [plugins.${plugin}], such as ${example}` };
  }
  const text = String(url);
  if (!schemes.some((scheme) => text.startsWith(`${scheme}:`))) {
    const hint = `start it with one of ${schemes.map((scheme) => `${scheme}:`).join(", ")}`;
    return { message: `the URL is not one that ${plugin} can use`, hint, path: ["url"] };
  }
  if (URL.canParse(text) && /^\w+:\/\//.test(text)) return undefined;
  const hint = `write ${example}, and percent-encode any / ? # or @ in a password`;
  return { message: "the URL has no valid host and port", hint, path: ["url"] };
}

function decoded(text: string): string | undefined {
  try {
    return decodeURIComponent(text) || undefined;
  } catch {
    // A lone % in a password stands for itself.
    return text;
  }
}

/** A step's arguments, laid over its plugin's table in the config. The URL's password becomes a secret. */
export function serverSettings(
  plugin: string,
  schemes: readonly string[],
  args: ServerArgs,
  step: StepContext<ServerArgs>,
): ServerSettings {
  const written = args.url ?? step.options.url;
  if (written !== undefined) step.secret(credentialsInText(written));
  const problem = urlProblem(plugin, schemes, written);
  if (problem) throw new ScenarioMistake([problem]);
  const url = new URL(written as string);
  // The config's certificates belong to the config's server.
  const defaults = step.options.url === undefined || step.options.url === written ? step.options : {};
  return {
    url,
    host: url.hostname.replace(/^\[|\]$/g, ""),
    username: decoded(url.username),
    password: decoded(url.password),
    tls: readTls(args, defaults, step),
    timeout: args.timeout ?? step.options.timeout,
  };
}

/** For an action's `check`: finds a missing or faulty URL before the run. */
export function checkServerUrl(
  plugin: string,
  schemes: readonly string[],
  args: ServerArgs,
  context: CheckContext,
): void {
  if (context.isTemplated(args.url)) return;
  const problem = urlProblem(plugin, schemes, args.url ?? context.options.url);
  if (!problem) return;
  const isInConfig = args.url === undefined && context.options.url !== undefined;
  context.report(isInConfig ? { message: `[plugins.${plugin}]: ${problem.message}`, hint: problem.hint } : problem);
}
