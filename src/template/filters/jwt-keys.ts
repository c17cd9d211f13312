// Filters cannot wait, and the libraries for JWTs are asynchronous, so this stands on node:crypto.
import type { JsonWebKey, KeyObject, SignKeyObjectInput } from "node:crypto";
import { messageOf, ScenarioMistake } from "../../base/errors.ts";
import type { Mapping } from "../../base/types.ts";
import { isMapping, kindName } from "../../base/values.ts";
import { bytesOf, nodeCrypto } from "./encodings.ts";

/** By the kind of key, or its curve. The first is what such a key signs with unless another is named. */
const ALGORITHMS: Record<string, readonly string[]> = {
  secret: ["HS256", "HS384", "HS512"],
  rsa: ["RS256", "RS384", "RS512", "PS256", "PS384", "PS512"],
  prime256v1: ["ES256"],
  secp384r1: ["ES384"],
  secp521r1: ["ES512"],
  secp256k1: ["ES256K"],
  ed25519: ["EdDSA", "Ed25519"],
  ed448: ["EdDSA", "Ed448"],
};

export const ALGORITHM_NAMES: readonly string[] = [...new Set(Object.values(ALGORITHMS).flat())];

export interface SigningKey {
  object: KeyObject;
  /** Only these, so that a public key is never taken for an HMAC's secret. */
  algorithms: readonly string[];
  id?: unknown;
}

/** A secret as text or bytes, a PEM key or certificate, or a JWK. */
export function readKey(key: unknown, purpose: "sign" | "verify"): SigningKey {
  const object = keyObject(key, purpose);
  const kind = object.asymmetricKeyDetails?.namedCurve ?? object.asymmetricKeyType ?? "secret";
  const { alg, kid }: Mapping = isMapping(key) ? key : {};
  const algorithms = (ALGORITHMS[kind] ?? []).filter((name) => alg === undefined || name === alg);
  return { object, algorithms, id: kid };
}

function keyObject(key: unknown, purpose: "sign" | "verify"): KeyObject {
  const { createPrivateKey, createPublicKey, createSecretKey } = nodeCrypto();
  const isJwk = isMapping(key) && typeof key.kty === "string";
  if (!isJwk && !["text", "bytes", "a number"].includes(kindName(key)))
    throw new ScenarioMistake(`a key is a secret, PEM text or a JWK, and this is ${kindName(key)}`);
  const bytes = isJwk ? Buffer.from(String(key.k ?? ""), "base64url") : bytesOf(key);
  if (isJwk ? key.kty === "oct" : !bytes.includes("-----BEGIN ")) {
    if (bytes.length === 0) throw new ScenarioMistake("this key is empty");
    return createSecretKey(bytes);
  }
  try {
    // An environment variable often holds a key on one line, with each line break written as \n.
    const pem = bytes.toString().replace(/(\\r)?\\n/g, "\n");
    const create = purpose === "sign" ? createPrivateKey : createPublicKey;
    return create(isJwk ? { key: key as JsonWebKey, format: "jwk" } : pem);
  } catch (error) {
    const hint = purpose === "sign" ? "signing takes the private key, with no passphrase" : undefined;
    throw new ScenarioMistake(`this key cannot be read: ${messageOf(error)}`, { hint });
  }
}

function hashOf(algorithm: string): string | null {
  return algorithm.startsWith("Ed") ? null : `sha${algorithm.slice(2, 5)}`;
}

function keyInput({ object }: SigningKey, algorithm: string): SignKeyObjectInput {
  const { RSA_PKCS1_PSS_PADDING: padding, RSA_PSS_SALTLEN_DIGEST: saltLength } = nodeCrypto().constants;
  return algorithm.startsWith("PS") ? { key: object, padding, saltLength } : { key: object, dsaEncoding: "ieee-p1363" };
}

export function signatureOf(text: string, key: SigningKey, algorithm: string): Buffer {
  const { createHmac, sign } = nodeCrypto();
  const hash = hashOf(algorithm);
  if (key.object.type !== "secret") return sign(hash, Buffer.from(text), keyInput(key, algorithm));
  return createHmac(hash as string, key.object)
    .update(text)
    .digest();
}

export function isSignedBy(text: string, signature: Buffer, key: SigningKey, algorithm: string): boolean {
  if (key.object.type === "secret") return signatureOf(text, key, algorithm).equals(signature);
  return nodeCrypto().verify(hashOf(algorithm), Buffer.from(text), keyInput(key, algorithm), signature);
}
