import type { StepContext } from "runsheet/kit";
import { cookiePairs, headerValue, prepareRequest } from "runsheet/kit/http";

/** What `[plugins.http]` and `http.defaults` put in every request of a case. */
export interface Defaults {
  baseUrl?: string;
  /** 0 means none. */
  timeoutMs: number;
  names: Record<"header" | "query" | "cookie", string[]>;
}

/** Read from a request that is never sent. It has no login, which might fetch a token. */
export async function readDefaults(step: StepContext<unknown>): Promise<Defaults> {
  const url = "http://localhost/";
  const { baseUrl, headers, path, timeoutMs } = await prepareRequest({ url, auth: false, cookie_jar: false }, step, [
    { kind: "literal", text: url },
  ]);
  const cookies = cookiePairs(headerValue(headers, "cookie") ?? "");
  return {
    baseUrl,
    timeoutMs,
    names: {
      header: headers.map(([name]) => name).filter((name) => !/^cookie$/i.test(name)),
      query: [...new URL(path, url).searchParams.keys()],
      cookie: cookies.map(([name]) => name),
    },
  };
}
