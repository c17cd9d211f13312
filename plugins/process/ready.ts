import { connect } from "node:net";
import { stripVTControlCharacters } from "node:util";
import type { Mapping } from "runsheet/kit";
import { compilePattern } from "#helpers";

export interface ReadyArgs {
  log?: string;
  port?: number | string;
  url?: string;
  timeout?: string;
}

const QUIET_MS = 150;

export function isListening(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect({ host: "localhost", port, autoSelectFamily: true });
    socket.on("error", () => resolve(false)).on("connect", () => resolve(Boolean(socket.destroy())));
  });
}

export async function answers(url: string): Promise<boolean> {
  const response = await fetch(url, {
    redirect: "manual",
    signal: AbortSignal.timeout(2000),
    headers: { connection: "close" },
  }).catch(() => undefined);
  await response?.body?.cancel();
  return response !== undefined && response.status < 500;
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
