import { ScenarioMistake } from "runsheet/kit";
import { checkHeaderText, cookiePairs, headerValues, TOKEN } from "runsheet/kit/http";
import { checkCookie } from "../cookies.ts";
import { withQuery } from "../target.ts";
import type { Authenticator } from "./index.ts";
import { setHeader } from "./set-header.ts";

interface ApiKeyArgs {
  name: string;
  value: string | number;
  in?: "header" | "query" | "cookie";
}

const PATH = ["auth", "api_key"];

/** A parameter or cookie of that name which the request has already stays, so that a wrong key can be tried. */
export function apiKeyLogin({ name, value: given, in: place = "header" }: ApiKeyArgs): Authenticator {
  const value = String(given);
  if (place === "cookie") checkCookie(name, value, PATH);
  if (place === "header") {
    if (!TOKEN.test(name))
      throw new ScenarioMistake(`${JSON.stringify(name)} is not a header name`, { path: [...PATH, "name"] });
    checkHeaderText(value, "the key", [...PATH, "value"]);
  }
  return {
    apply(request) {
      if (place === "header") setHeader(request, name, value);
      else if (place === "query") request.url = withQuery(request.url, { [name]: value });
      else {
        const cookies = headerValues(request.headers, "cookie");
        if (cookies.flatMap(cookiePairs).some(([each]) => each === name)) return;
        setHeader(request, "Cookie", [...cookies, `${name}=${value}`].join("; "));
      }
    },
  };
}
