import type { ConnectionOptions } from "node:tls";
import { messageOf, ScenarioMistake } from "runsheet/kit";
import { loadLibrary } from "#helpers";
import { readUserFile } from "./body.ts";
import type { TlsArgs } from "./types.ts";

/** Whether the value of `ca`, `cert` or `key` is the PEM text itself, and not a path. */
export function isPem(text: string): boolean {
  return text.includes("-----BEGIN ");
}

function readPem(tls: TlsArgs, name: "ca" | "cert" | "key"): string | undefined {
  const source = tls[name];
  if (source === undefined || isPem(source)) return source;
  const text = readUserFile(source, [name]).toString();
  // Node would take a file of anything else as "trust nobody", and blame the server.
  if (isPem(text)) return text;
  throw new ScenarioMistake(`the "${name}" file is not in PEM format`, {
    hint: "it should hold -----BEGIN",
    path: [name],
  });
}

/** Options for `tls.connect`. Paths must be absolute. Throws `ScenarioMistake` for a file that cannot be used. */
export function tlsOptions(tls: TlsArgs): ConnectionOptions {
  const [ca, cert, key] = [readPem(tls, "ca"), readPem(tls, "cert"), readPem(tls, "key")];
  if (key !== undefined && cert === undefined) {
    throw new ScenarioMistake('"key" is given without "cert"', { hint: "give both", path: ["key"] });
  }
  try {
    const { createSecureContext } = loadLibrary<typeof import("node:tls")>("node:tls");
    const secureContext = createSecureContext({ ca, cert, key: key ?? cert, passphrase: tls.passphrase });
    return tls.insecure === undefined ? { secureContext } : { secureContext, rejectUnauthorized: !tls.insecure };
  } catch (error) {
    const reason = (error as { reason?: string }).reason ?? messageOf(error);
    throw new ScenarioMistake(`the client certificate cannot be used (${reason})`, {
      hint: '"key" must be the private key of "cert", and needs "passphrase" if it is encrypted',
      path: ["cert"],
    });
  }
}
