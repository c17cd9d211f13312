import { ScenarioMistake } from "../../base/errors.ts";
import { parseJson, showValue } from "../../base/json.ts";
import type { Mapping } from "../../base/types.ts";
import { isMapping, kindName } from "../../base/values.ts";
import { bytesOf } from "./encodings.ts";
import { ALGORITHM_NAMES, isSignedBy, readKey, type SigningKey, signatureOf } from "./jwt-keys.ts";
import { choice, type Filters, MAPPING, TEXT } from "./types.ts";

// No message here shows a token or a key.

function readPart(part: string, name: string): Mapping {
  try {
    const value = parseJson(Buffer.from(part, "base64url").toString());
    if (isMapping(value)) return value;
  } catch {
    // Said below.
  }
  throw new ScenarioMistake(`this is not a JWT: its ${name} is not a JSON mapping`);
}

/** The keys that may have signed a token with this header. */
function candidates(key: unknown, { kid }: Mapping): SigningKey[] {
  if (!isMapping(key) || !Array.isArray(key.keys)) return [readKey(key, "verify")];
  const all = key.keys.filter(isMapping);
  const named = all.filter((each) => each.use !== "enc" && (kid === undefined || each.kid === kid));
  if (named.length === 0) {
    throw new ScenarioMistake(
      `the key set has no signing key${kid === undefined ? "" : ` with the kid ${showValue(kid)}`}`,
      {
        hint: `its kids are ${showValue(all.map((each) => each.kid ?? null))}`,
      },
    );
  }
  // RFC 7517 has a reader pass over the kinds of key that it does not know.
  const known = named.filter(({ kty }) => ["RSA", "EC", "OKP", "oct"].includes(kty as string));
  return known.map((each) => readKey(each, "verify"));
}

function verify(parts: string[], header: Mapping, key: unknown, wanted: unknown): void {
  const algorithm = String(header.alg);
  const isUrl = typeof key === "string" && /^https?:\/\//.test(key);
  const hint = isUrl ? "a filter fetches nothing: get the key set with http.get, and give its body" : undefined;
  const refuse = (reason: string): never => {
    throw new ScenarioMistake(`the JWT is not verified: ${reason}`, { hint });
  };
  const keys = candidates(key, header).filter(({ algorithms }) => algorithms.includes(algorithm));
  if (wanted !== undefined && choice(wanted, "algorithm", ALGORITHM_NAMES) !== algorithm)
    refuse(`its alg is ${showValue(header.alg)}, not ${showValue(wanted)}`);
  if (keys.length === 0) refuse(`its alg is ${showValue(header.alg)}, which does not go with this key`);
  const signature = Buffer.from(parts[2] as string, "base64url");
  // Several texts decode to the same bytes, and a token with its last character changed must not pass.
  const isCanonical = signature.toString("base64url") === parts[2];
  if (!isCanonical || !keys.some((each) => isSignedBy(`${parts[0]}.${parts[1]}`, signature, each, algorithm)))
    refuse("its signature does not match the key");
}

function fromJwt(token: string, ...args: unknown[]): unknown {
  const parts = token
    .trim()
    .replace(/^bearer +/i, "")
    .split(".");
  if (parts.length !== 3 || parts.some((part) => /[^\w-]/.test(part))) {
    const hint = parts.length === 5 ? "five parts make an encrypted token, which cannot be read" : undefined;
    throw new ScenarioMistake("this is not a JWT, which is three parts in base64url with dots between them", { hint });
  }
  const header = readPart(parts[0] as string, "header");
  if (args.length > 0) verify(parts, header, args[0], args[1]);
  return { header, claims: readPart(parts[1] as string, "payload") };
}

function jwt(claims: Mapping, written: unknown, named?: unknown, header: unknown = {}): string {
  const key = readKey(written, "sign");
  const algorithm = named === undefined ? key.algorithms[0] : choice(named, "algorithm", ALGORITHM_NAMES);
  if (algorithm === undefined || !key.algorithms.includes(algorithm)) {
    throw new ScenarioMistake(`this key cannot sign ${algorithm ? `with ${algorithm}` : "a JWT"}`, {
      hint: algorithm && `it goes with ${key.algorithms.join(", ")}`,
    });
  }
  if (!isMapping(header))
    throw new ScenarioMistake(`jwt takes a header as a mapping, and is given ${kindName(header)}`);
  const parts = [{ alg: algorithm, typ: "JWT", kid: key.id, ...header }, claims];
  const text = parts.map((part) => bytesOf(part).toString("base64url")).join(".");
  return `${text}.${signatureOf(text, key, algorithm).toString("base64url")}`;
}

export const JWT_FILTERS: Filters = {
  jwt: {
    description:
      "Signs these claims, and adds none. `key` is a secret, a PEM private key or a JWK. `algorithm` is one of HS, RS, PS or " +
      "ES with 256, 384 or 512, or EdDSA; by default the key's own, HS256 for a secret. `header` adds fields such as `kid`.",
    example: ["({sub: '7'} | jwt('a secret') | from_jwt).header", { alg: "HS256", typ: "JWT" }],
    takes: MAPPING,
    parameters: ["key", "algorithm", "header"],
    apply: jwt,
  },
  from_jwt: {
    description:
      "`{header, claims}`. With a secret, a PEM key or certificate, a JWK or a JWKS, a wrong signature is an error. " +
      "Only the signature is verified: check `exp`, `iss` and `aud` in the claims.",
    example: ["({sub: '7'} | jwt('a secret') | from_jwt('a secret')).claims", { sub: "7" }],
    takes: TEXT,
    parameters: ["key", "algorithm"],
    apply: fromJwt,
  },
};
