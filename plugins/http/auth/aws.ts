import { messageOf, ScenarioMistake } from "runsheet/kit";
import { checkHeaderText, headerValue, headerValues } from "runsheet/kit/http";
import { loadLibrary } from "#helpers";
import { splitUrl } from "../target.ts";
import type { Authenticator } from "./index.ts";
import { setHeader } from "./set-header.ts";

interface AwsArgs {
  access_key_id: string | number;
  secret_access_key: string | number;
  session_token?: string | null;
  region?: string;
  service?: string;
}

const PATH = ["auth", "aws"];
/** Proxies and gateways rewrite others, such as Accept-Encoding, which would break the signature. */
const SIGNED = /^(content-type|content-md5|x-amz-.*)$/;

export function awsLogin(args: AwsArgs): Authenticator {
  const credentials = {
    accessKeyId: String(args.access_key_id),
    secretAccessKey: String(args.secret_access_key),
    sessionToken: args.session_token || undefined,
  };
  for (const key of ["access_key_id", "session_token", "region", "service"] as const) {
    checkHeaderText(String(args[key] ?? ""), `"${key}"`, [...PATH, key]);
  }
  return {
    apply(request) {
      const { origin, path: typed } = splitUrl(request.url);
      const authority = new URL(origin);
      // The library would sign a path that holds one of these as if all of it were encoded twice.
      const path = typed.replace(/[[\]|]/g, encodeURIComponent);
      const host = headerValue(request.headers, "host") ?? authority.host;
      const names = request.headers.map(([name]) => name.toLowerCase()).filter((name) => SIGNED.test(name));
      const headers = Object.fromEntries(names.map((name) => [name, headerValues(request.headers, name).join(",")]));
      const { RequestSigner } = loadLibrary<typeof import("aws4")>("aws4");
      const { region, service } = args;
      // The library adds these for a body, and they are not taken over.
      const extraHeadersToIgnore = { "content-length": true, "content-type": !names.includes("content-type") };
      const unsigned = {
        method: request.method,
        host,
        path,
        headers,
        body: request.body,
        region,
        service,
        extraHeadersToIgnore,
      };
      const signer = new RequestSigner(unsigned, credentials);
      if (!signer.service) {
        throw new ScenarioMistake(`the AWS service cannot be told from the host ${host}`, {
          hint: 'give "service", such as execute-api or s3, and "region"',
          path: PATH,
        });
      }
      for (const [name, value] of Object.entries(signedHeaders(signer))) {
        if (/^(Authorization|X-Amz-.*)$/.test(name)) setHeader(request, name, String(value));
      }
      request.url = authority.origin + path;
    },
  };
}

function signedHeaders(signer: import("aws4").RequestSigner): object {
  try {
    return signer.sign().headers ?? {};
  } catch (error) {
    throw new ScenarioMistake(`the request cannot be signed (${messageOf(error)})`, {
      hint: "write a % in the URL as %25",
      path: ["url"],
    });
  }
}
