import type { HeaderList, HttpRequestRecord, HttpResponseRecord } from "runsheet/kit";
import { cookiePairs, headerValue, headerValues } from "runsheet/kit/http";
import { formatPath } from "#helpers";
import { judgeBody, mayBeEmpty } from "./judge-body.ts";
import { isJsonType } from "./media-types.ts";
import { type Field, fieldOf, readField, SEPARATORS } from "./read-parameter.ts";
import type { ApiOperation, ApiParameter, ApiResponse, ApiRoute, SecurityScheme } from "./types.ts";
import { Verdict } from "./verdict.ts";

/** The documented response that covers a status: its own, its range's, or the default. */
export function responseFor({ responses }: ApiOperation, status: number): ApiResponse | undefined {
  const named = (key: string): ApiResponse | undefined => responses.find((response) => response.status === key);
  return named(String(status)) ?? named(`${String(status).charAt(0)}XX`) ?? named("default");
}

function judgeParameter(parameter: ApiParameter, field: Field, pairs: HeaderList, verdict: Verdict): void {
  const { name, place, style, mediaType, model } = parameter;
  const kind = verdict.direction === "request" ? "parameter" : "header";
  const subject = [place, name];
  const reading = readField(field, pairs);
  const isStructured = field.outline.allows("object") || field.outline.allows("array");
  const isKnownStyle = Object.hasOwn(SEPARATORS, style);
  // In a style that is not known, a list or a mapping may be there under other names.
  if (!isKnownStyle && (reading || (isStructured && parameter.required)))
    verdict.leaveUnchecked(`${place} parameter in the style ${style}`);
  else if (!reading) {
    if (parameter.required) verdict.add(kind, subject, `lacks the required ${place} parameter "${name}"`, "required");
  } else if (parameter.allowEmptyValue && pairs.every(([key, text]) => !reading.names.includes(key) || text === ""))
    return;
  else if (reading.malformed) verdict.add(kind, subject, `${formatPath(subject)}: ${reading.malformed}`);
  else if (mediaType !== undefined && !isJsonType(mediaType) && isStructured)
    verdict.leaveUnchecked(`${place} parameter in ${mediaType}`);
  else verdict.validate(kind, subject, model, reading.value);
}

function judgeHeader(parameter: ApiParameter, headers: HeaderList, verdict: Verdict): void {
  const { name, model } = parameter;
  const field = fieldOf(parameter);
  const lines = headerValues(headers, name.toLowerCase());
  const isCookie = name.toLowerCase() === "set-cookie";
  if (isCookie && lines.length > 0 && field.outline.allows("array")) {
    verdict.validate("header", ["header", name], model, lines);
    return;
  }
  // Lines of one name are one list with commas, but for cookies, whose values hold commas. A schema describes either.
  const isApart =
    isCookie ||
    (lines.length > 1 &&
      (new Set(lines).size === 1 || lines.every((line) => model?.fits(line))) &&
      !field.outline.allows("array"));
  const texts = isApart ? lines : [lines.join(", ")];
  if (lines.length === 0) judgeParameter(parameter, field, [], verdict);
  // A response may set other cookies than the one that is described.
  else if (!isCookie || !lines.some((line) => model?.fits(line)))
    for (const text of new Set(texts)) judgeParameter(parameter, field, [[name, text]], verdict);
}

export function judgeResponse(operation: ApiOperation, response: HttpResponseRecord): Verdict {
  const { status, headers, body, text } = response;
  const verdict = new Verdict("response");
  const documented = responseFor(operation, status);
  if (!documented) {
    const statuses = operation.responses.map((each) => each.status).join(", ");
    const message = `status ${status} is not documented; the contract has ${statuses}`;
    if (statuses === "") verdict.leaveUnchecked("of an operation that documents none");
    else verdict.violations.push({ kind: "status", path: ["status"], message });
    return verdict;
  }
  for (const header of documented.headers) judgeHeader(header, headers, verdict);
  const { content } = documented;
  const isBodiless = operation.method === "HEAD" || status === 204 || status === 205 || status === 304;
  if (isBodiless) return verdict;
  const contentType = headerValue(headers, "content-type");
  if (content.length === 0) {
    // A server writes a few words into a redirect of its own accord.
    const isRedirect = status >= 300 && status < 400;
    if (!isRedirect && (body.length > 0 || response.streamed)) verdict.leaveUnchecked("body that is not documented");
  } else if (response.streamed) verdict.leaveUnchecked("body that was saved to a file");
  else if (body.length > 0) judgeBody(content, { contentType, bytes: body, text }, verdict);
  else if (!documented.mayBeEmpty && !mayBeEmpty(content, contentType))
    verdict.add("body", ["body"], "has no body, and the contract has one", "required");
  return verdict;
}

type Places = Record<"path" | "query" | "cookie", HeaderList>;

function isSent(scheme: SecurityScheme | undefined, headers: HeaderList, places: Places): boolean {
  if (scheme?.type === "mutualTLS") return true;
  if (scheme?.type !== "apiKey")
    return (
      headerValue(headers, "authorization")
        ?.toLowerCase()
        .startsWith(scheme?.scheme ?? "") === true
    );
  const { place = "header", name = "" } = scheme;
  return place === "header"
    ? headerValue(headers, name.toLowerCase()) !== undefined
    : places[place]?.some(([key]) => key === name);
}

export function judgeRequest(
  { operation, values }: ApiRoute,
  { headers, body }: HttpRequestRecord,
  query: HeaderList,
  schemes: Record<string, SecurityScheme>,
): Verdict {
  const verdict = new Verdict("request");
  const { parameters, security } = operation;
  const places: Places = { path: values, query, cookie: headerValues(headers, "cookie").flatMap(cookiePairs) };
  for (const parameter of parameters) {
    const { place } = parameter;
    const isTaken = (key: string): boolean =>
      [...parameters, ...Object.values(schemes)].some(
        (other) => other.place === place && other.name === key.replace(/\[.*/s, ""),
      ) ||
      parameters.some(
        (other) => other !== parameter && other.place === place && fieldOf(other).outline.names.includes(key),
      );
    if (place === "header") judgeHeader(parameter, headers, verdict);
    else judgeParameter(parameter, fieldOf(parameter, isTaken), places[place], verdict);
  }
  const contentType = headerValue(headers, "content-type");
  const content = operation.body?.content ?? [];
  if (body?.length) judgeBody(content, { contentType, bytes: body }, verdict);
  else if (operation.body?.required && (contentType === undefined || !mayBeEmpty(content, contentType)))
    verdict.add("body", ["body"], "lacks the required body", "required");
  const ways = security.map((way) => Object.keys(way));
  if (ways.length > 0 && !ways.some((way) => way.every((name) => isSent(schemes[name], headers, places)))) {
    const wanted = ways.map((way) => way.join(" and ")).join(", or ");
    verdict.add("credentials", [], `lacks the credentials that the contract asks for: ${wanted}`);
  }
  return verdict;
}
