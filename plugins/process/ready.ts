import { connect } from "node:net";
import type { ConnectionOptions } from "node:tls";
import { stripVTControlCharacters } from "node:util";
import type { Mapping, StepContext } from "runsheet/kit";
import { compilePattern, loadLibrary } from "#helpers";

export interface ReadyArgs {
  log?: string;
  port?: number | string;
  url?: string;
  timeout?: string;
}

const QUIET_MS = 150;
const ANSWER_MS = 2000;

export function isListening(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect({ host: "localhost", port, autoSelectFamily: true });
    socket.on("error", () => resolve(false)).on("connect", () => resolve(Boolean(socket.destroy())));
  });
}

/** As requests will have them. A file that the program has yet to write gives none for now. */
async function tlsSettings(url: string, step: StepContext<unknown>): Promise<ConnectionOptions | undefined> {
  const { prepareRequest } = await import("runsheet/kit/http");
  const prepared = prepareRequest({ url, auth: false }, step, [{ kind: "literal", text: url }]);
  return (await prepared.catch(() => undefined))?.tls;
}

function noteOnce(text: string, step: StepContext<unknown>): void {
  const said = step.state("ready notes", () => new Set<string>());
  if (!said.has(text)) step.note(text);
  said.add(text);
}

export async function answers(url: string, step: StepContext<unknown>): Promise<boolean> {
  if (!/^https?:/i.test(url) || !URL.canParse(url)) return false;
  const isSecure = /^https/i.test(url);
  const tls = isSecure ? await tlsSettings(url, step) : undefined;
  const { get } = loadLibrary<typeof import("node:https")>(isSecure ? "node:https" : "node:http");
  return new Promise((resolve) => {
    const request = get(url, { ...tls, agent: false, signal: AbortSignal.timeout(ANSWER_MS) }, ({ statusCode = 0 }) => {
      resolve(statusCode < 500);
      request.destroy();
    });
    request
      .on("close", () => resolve(false))
      .on("error", ({ code = "", message }: NodeJS.ErrnoException) => {
        if (/CERT|SIGNATURE/.test(code))
          noteOnce(`${url} is not trusted (${message}); set "ca" in [plugins.http]`, step);
      });
  });
}

/** The named groups of the pattern, once it is in the output. A line may arrive in pieces, so an unfinished one must rest first. */
export function findInLog(source: string, output: string, quietMs: number): Mapping | undefined {
  const pattern = compilePattern(source);
  const text = stripVTControlCharacters(quietMs > QUIET_MS ? output : output.slice(0, output.lastIndexOf("\n") + 1));
  const found = new RegExp(pattern, `${pattern.flags.replace("m", "")}m`).exec(text);
  return found
    ? Object.fromEntries(Object.entries(found.groups ?? {}).map(([name, value]) => [name, value ?? null]))
    : undefined;
}
