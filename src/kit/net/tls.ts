import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { flag, ScenarioMistake, type StepContext, text } from "runsheet/kit";
import { isPem, tlsOptions } from "runsheet/kit/http";
import { onFile } from "#helpers";

export interface TlsArgs {
  ca?: string;
  cert?: string;
  key?: string;
  passphrase?: string;
  insecure?: boolean;
}

/** Options for `tls.connect`, with the files read. */
export interface TlsFiles extends Omit<TlsArgs, "insecure"> {
  rejectUnauthorized: boolean;
}

/** The schemas of the TLS arguments, which are those of an HTTP request. */
export const tlsFields = {
  ca: text("The certificate authorities to trust in place of Node's own: a PEM file, or PEM text."),
  cert: text("A client certificate: a PEM file, or PEM text."),
  key: text("The client certificate's private key: a PEM file, or PEM text. Default: the key inside cert."),
  passphrase: text("Unlocks an encrypted key."),
  insecure: flag("Accepts any server certificate. Default: false."),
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
