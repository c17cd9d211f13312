import { isMapping, type Mapping, ScenarioMistake, type StepContext, toText } from "runsheet/kit";
import { dynamicValue, type PostmanBody, type PostmanField, readRequest, SCOPES, VARIABLE } from "runsheet/kit/postman";
import { asList } from "#helpers";
import { stateOf } from "./state.ts";

type Fill = (text: string) => string;

const RAW_TYPES = new Map([
  ["json", "application/json"],
  ["xml", "application/xml"],
  ["html", "text/html"],
  ["javascript", "application/javascript"],
]);

function grouped(fields: readonly PostmanField[], fill: Fill): Mapping {
  const values = new Map<string, string[]>();
  for (const { key, value } of fields) values.set(fill(key), [...(values.get(fill(key)) ?? []), fill(value)]);
  return Object.fromEntries(values);
}

/** The body's arguments, and the type that it has unless a header gives one. A script may not send files. */
function bodyArguments(body: PostmanBody | undefined, fill: Fill): [args: Mapping, type?: string] {
  if (!body || body.mode === "file") return [{}];
  if (body.mode === "raw") return [{ body: fill(body.raw) }, RAW_TYPES.get(body.language ?? "") ?? "text/plain"];
  if (body.mode === "graphql") {
    const variables = body.variables === "" ? "" : `,"variables":${fill(body.variables)}`;
    return [{ body: `{"query":${JSON.stringify(fill(body.query))}${variables}}` }, "application/json"];
  }
  const fields = body.fields.filter(({ src }) => !src);
  return [{ [body.mode === "urlencoded" ? "form" : "multipart"]: grouped(fields, fill) }];
}

function authArguments(auth: unknown, fill: Fill): Mapping {
  if (!isMapping(auth) || !auth.type || auth.type === "noauth") return {};
  const fields = asList(auth[String(auth.type)]).filter(isMapping);
  const field = (name: string): string => fill(toText(fields.find(({ key }) => key === name)?.value ?? ""));
  if (auth.type === "bearer") return field("token") === "" ? {} : { auth: { bearer: field("token") } };
  if (auth.type === "basic" || auth.type === "digest")
    return { auth: { [auth.type]: { username: field("username"), password: field("password") } } };
  if (auth.type === "apikey")
    return { auth: { api_key: { name: field("key"), value: field("value"), in: field("in") || "header" } } };
  throw new ScenarioMistake(`a script's request has ${auth.type} auth, which cannot be sent`, {
    hint: "move the request to an http step",
  });
}

/** The arguments of `http.request` for a request in Postman's form. */
export function requestArguments(written: Mapping, fill: Fill = (text) => text): Mapping {
  const { method, url, headers, body } = readRequest(written);
  const [content, type] = bodyArguments(body, fill);
  const hasType = headers.some(({ key }) => key.toLowerCase() === "content-type");
  const address = fill(url);
  return {
    method,
    url: /^[a-z][\w+.-]*:\/\//i.test(address) ? address : `http://${address}`,
    headers: grouped(type && !hasType ? [...headers, { key: "Content-Type", value: type }] : headers, fill),
    ...content,
    ...authArguments(written.auth, fill),
  };
}

export function sendChanged(
  args: { variables?: Mapping; options?: Mapping } | null,
  step: StepContext,
): Promise<unknown> {
  const { request, scopes } = stateOf(step);
  if (!request)
    throw new ScenarioMistake("no script was given a request", { hint: "give request to a postman.script step above" });
  const known = [new Map(Object.entries(args?.variables ?? {})), ...SCOPES.map((scope) => scopes[scope])];
  const fill: Fill = (text) =>
    text.replace(VARIABLE, (whole, name: string) => {
      const holder = known.find((each) => each.has(name));
      if (!holder) return dynamicValue(name, step.random) ?? whole;
      return holder.get(name) === undefined ? "" : toText(holder.get(name));
    });
  return step.call("http.request", { ...requestArguments({ ...request, auth: undefined }, fill), ...args?.options });
}
