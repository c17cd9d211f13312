import type { HttpRequestRecord } from "runsheet/kit";
import { checkHeaderText } from "runsheet/kit/http";
import { loadLibrary } from "#helpers";
import { splitUrl } from "../target.ts";
import type { HttpStep } from "../types.ts";
import type { Login } from "./basic.ts";
import { type Challenge, challengesOf } from "./challenges.ts";
import type { Authenticator } from "./index.ts";
import { setHeader } from "./set-header.ts";

// RFC 7616, and RFC 2069 for a challenge with no qop.

const HASHES = new Map([
  ["MD5", "md5"],
  ["SHA-256", "sha256"],
  ["SHA-512-256", "sha512-256"],
  ["SHA-512", "sha512"],
]);

type Parameters = Challenge["parameters"];

function hashOf(parameters: Parameters): string | undefined {
  return HASHES.get((parameters.get("algorithm") ?? "MD5").toUpperCase().replace(/-SESS$/, ""));
}

const quoted = (text: string): string => `"${text.replace(/["\\]/g, "\\$&")}"`;

/** The Authorization header that answers a challenge for the `count`th time. */
export function digestHeader(
  request: HttpRequestRecord,
  login: Login,
  parameters: Parameters,
  count: number,
  cnonce: string,
): string {
  const { createHash } = loadLibrary<typeof import("node:crypto")>("node:crypto");
  const hash = (data: string | Buffer): string =>
    createHash(hashOf(parameters) as string)
      .update(data)
      .digest("hex");
  const {
    realm = "",
    nonce = "",
    algorithm,
    opaque,
    qop: offered = "",
    userhash = "",
  } = Object.fromEntries(parameters);
  const qop = ["auth", "auth-int"].find((each) =>
    offered
      .toLowerCase()
      .split(/[\s,]+/)
      .includes(each),
  );
  const uri = splitUrl(request.url).path;
  const nc = count.toString(16).padStart(8, "0");
  const isSession = /-sess$/i.test(algorithm ?? "");
  const user = hash(`${login.username}:${realm}:${login.password}`);
  const secret = isSession ? hash(`${user}:${nonce}:${cnonce}`) : user;
  const target = hash(`${request.method}:${uri}${qop === "auth-int" ? `:${hash(request.body ?? "")}` : ""}`);
  const response = hash([secret, nonce, ...(qop ? [nc, cnonce, qop] : []), target].join(":"));
  const hidesName = userhash.toLowerCase() === "true";
  const fields = [
    `username=${quoted(hidesName ? hash(`${login.username}:${realm}`) : String(login.username))}`,
    `realm=${quoted(realm)}, nonce=${quoted(nonce)}, uri=${quoted(uri)}`,
    (qop || isSession) && `cnonce=${quoted(cnonce)}`,
    qop && `nc=${nc}, qop=${qop}`,
    `response="${response}"`,
    opaque !== undefined && `opaque=${quoted(opaque)}`,
    algorithm && `algorithm=${algorithm}`,
    hidesName && "userhash=true",
  ];
  return `Digest ${fields.filter(Boolean).join(", ")}`;
}

/** The case remembers each origin's challenge, so that only its first request is sent twice. */
export function digestLogin(login: Login, step: HttpStep): Authenticator {
  checkHeaderText(String(login.username), "the username", ["auth", "digest", "username"]);
  const known = step.state("digest", () => new Map<string, { parameters: Parameters; count: number }>());
  let origin = "";
  return {
    apply(request) {
      origin = splitUrl(request.url).origin;
      const challenge = known.get(origin);
      if (!challenge) return;
      challenge.count++;
      const cnonce = loadLibrary<typeof import("node:crypto")>("node:crypto").randomBytes(16).toString("hex");
      setHeader(request, "Authorization", digestHeader(request, login, challenge.parameters, challenge.count, cnonce));
    },
    challenge({ headers }) {
      const offered = challengesOf(headers).find(({ scheme, parameters }) => scheme === "digest" && hashOf(parameters));
      if (offered) known.set(origin, { parameters: offered.parameters, count: 0 });
      else step.note(`the server offers no Digest challenge with ${[...HASHES.keys()].join(", ")}`);
      return offered !== undefined;
    },
  };
}
