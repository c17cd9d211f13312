import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { ScenarioMistake, type StepContext } from "runsheet/kit";
import { isPem, requestFields, type TlsArgs, tlsOptions } from "runsheet/kit/http";
import { onFile } from "#helpers";

export type { TlsArgs };

/** Options for `tls.connect`, with the files read. */
export interface TlsFiles extends Omit<TlsArgs, "insecure"> {
  rejectUnauthorized: boolean;
}

/** The schemas of the TLS arguments, which are those of an HTTP request. */
export const tlsFields = {
  ca: requestFields.ca,
  cert: requestFields.cert,
  key: requestFields.key,
  passphrase: requestFields.passphrase,
  insecure: requestFields.insecure,
};

/** A step's TLS arguments, laid over those of `defaults` from the config. Nothing if neither has any. */
export function readTls(args: TlsArgs, defaults: TlsArgs, step: StepContext<unknown>): TlsFiles | undefined {
  const read = (name: "ca" | "cert" | "key"): string | undefined => {
    const source = args[name] ?? defaults[name];
    if (source === undefined || isPem(source)) return source;
    const path = args[name] === undefined ? resolve(step.root, source) : step.resolvePath(source);
    const content = onFile("read", path, (file) => readFileSync(file, "utf8"));
    if (isPem(content)) return content;
    throw new ScenarioMistake(`the "${name}" file is not in PEM format`, {
      hint: "it should hold -----BEGIN",
      path: [name],
    });
  };
  const [ca, cert, key] = [read("ca"), read("cert"), read("key")];
  const passphrase = args.passphrase ?? defaults.passphrase;
  const insecure = args.insecure ?? defaults.insecure;
  if ((ca ?? cert ?? key) === undefined && !insecure) return undefined;
  step.secret([passphrase, ...[cert, key].filter((pem) => pem?.includes("PRIVATE KEY-----"))]);
  // Finds a key that does not belong to the certificate, which a driver would blame on the server.
  tlsOptions({ ca, cert, key, passphrase });
  return { ca, cert, key: key ?? cert, passphrase, rejectUnauthorized: !insecure };
}
