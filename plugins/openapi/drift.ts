import type { SourceDocument } from "runsheet/kit";
import {
  type ApiDocument,
  type ApiMedia,
  type ApiModel,
  type ApiOperation,
  type ApiResponse,
  apiDocumentOf,
  mediaFor,
  responseFor,
  SchemaOutline,
} from "runsheet/kit/openapi";
import { generateDocument } from "./generate/document.ts";
import { groupBy, groupByPath } from "./generate/paths.ts";
import type { RecordedExchange } from "./recorded.ts";
import { routeOf } from "./recordings.ts";

/** Compares two collections by key. `both` says what differs between two that share one. */
function compare<Item>(
  documented: Map<string, Item>,
  seen: Map<string, Item>,
  name: (key: string) => string,
  both: (before: Item, now: Item, key: string) => string[],
): string[] {
  return [...new Set([...documented.keys(), ...seen.keys()])].flatMap((key) => {
    const [before, now] = [documented.get(key), seen.get(key)];
    return before && now ? both(before, now, key) : `${before ? "vanished" : "appeared"}: ${name(key)}`;
  });
}

/** Nothing when it leaves its fields open. */
function fieldsOf(outline: SchemaOutline): Map<string, SchemaOutline> | undefined {
  return outline.has("properties") ? new Map(outline.names.map((name) => [name, outline.below(name)])) : undefined;
}

/** Samples may show less than a schema allows, so only a type that it does not allow is a change. */
function schemaDrift(before: SchemaOutline, now: SchemaOutline, where: string, hidden: string): string[] {
  const [allowed, found] = [before.types, now.types];
  if (found.length === 0) return [];
  const isAllowed = (type: string): boolean =>
    allowed.length === 0 || allowed.includes(type) || (type === "integer" && allowed.includes("number"));
  if (!found.every(isAllowed)) return [`changed: ${where} was ${allowed.join(" or ")}, is ${found.join(" or ")}`];
  const [documented, seen] = [fieldsOf(before), fieldsOf(now)];
  const travelling =
    documented && new Map([...documented].filter(([name, field]) => !field.has(hidden) || seen?.has(name)));
  return [
    ...(travelling && seen
      ? compare(
          travelling,
          seen,
          (name) => `${where}.${name}`,
          (a, b, name) => schemaDrift(a, b, `${where}.${name}`, hidden),
        )
      : []),
    ...schemaDrift(before.inner("items"), now.inner("items"), `${where}[]`, hidden),
    ...schemaDrift(before.inner("additionalProperties"), now.inner("additionalProperties"), `${where}.*`, hidden),
  ];
}

const outlineOf = ({ model }: { model?: ApiModel }): SchemaOutline => new SchemaOutline(model ? [model.schema] : []);

function bodyDrift(
  documented: readonly ApiMedia[],
  seen: readonly ApiMedia[],
  where: string,
  hidden: string,
): string[] {
  if (documented.length > 0 && seen.length === 0) return [`vanished: ${where}`];
  return seen.flatMap((media) => {
    const [known] = mediaFor(documented, media.mediaType);
    return known
      ? schemaDrift(outlineOf(known), outlineOf(media), where, hidden)
      : `appeared: ${where} as ${media.mediaType}`;
  });
}

/** Text in a URL or a header that happens to be digits is still a string. */
function parameterDrift(before: ApiOperation, now: ApiOperation): string[] {
  const byName = ({ parameters }: ApiOperation): Map<string, SchemaOutline> =>
    new Map(
      parameters
        .filter(({ place }) => place !== "cookie")
        .map(({ place, name, model }) => [
          `${place} parameter ${place === "header" ? name.toLowerCase() : name}`,
          outlineOf({ model }),
        ]),
    );
  const itemOf = (outline: SchemaOutline): SchemaOutline =>
    outline.types.includes("array") ? outline.inner("items") : outline;
  const where = (key: string): string => `${before.label} ${key}`;
  return compare(byName(before), byName(now), where, (a, b, key) =>
    itemOf(a).types.includes("string") ? [] : schemaDrift(itemOf(a), itemOf(b), where(key), "readOnly"),
  );
}

function operationDrift(before: ApiOperation, now: ApiOperation): string[] {
  const { label } = before;
  const seen = new Map(
    now.responses.map((each) => [responseFor(before, Number(each.status))?.status ?? each.status, each]),
  );
  const documented = new Map<string, ApiResponse>(
    before.responses
      .filter(({ status }) => status !== "default" || seen.has(status))
      .map((each) => [each.status, each]),
  );
  const hasAccepted = now.responses.some(({ status }) => Number(status) < 400);
  return [
    ...(hasAccepted
      ? [
          ...parameterDrift(before, now),
          ...bodyDrift(before.body?.content ?? [], now.body?.content ?? [], `${label} request body`, "readOnly"),
        ]
      : []),
    ...compare(
      documented,
      seen,
      (status) => `${label} status ${status}`,
      (a, b, status) => bodyDrift(a.content, b.content, `${label} response ${status} body`, "writeOnly"),
    ),
  ];
}

/** What appeared, vanished or changed type between a document and some recordings, a line for each. */
export function driftOf(spec: ApiDocument, recorded: readonly RecordedExchange[]): string[] {
  // Requests are put under the document's own templates, so that a parameter's name or a server's prefix is no drift.
  const group: typeof groupByPath = (exchanges) => {
    const routed = exchanges.map((exchange) => ({
      exchange,
      route: exchange.status === 405 ? undefined : routeOf(spec, exchange),
    }));
    const known = routed.flatMap(({ exchange, route }) =>
      route ? { ...exchange, path: route.path, pathTemplate: route.operation.label.replace(/^\w+ /, "") } : [],
    );
    const groups = groupBy(known, ({ pathTemplate }) => pathTemplate);
    for (const [template, others] of groupByPath(
      routed.filter(({ route }) => !route).map(({ exchange }) => exchange),
    )) {
      groups.set(template, [...(groups.get(template) ?? []), ...(others as typeof known)]);
    }
    return groups;
  };
  const data = generateDocument(recorded, { title: "", version: "3.1", group });
  const current = apiDocumentOf({ data, file: spec.file } as SourceDocument).operations;
  const byLabel = (operations: readonly ApiOperation[]): Map<string, ApiOperation> =>
    new Map(operations.map((operation) => [operation.label, operation]));
  return compare(byLabel(spec.operations), byLabel(current), (label) => label, operationDrift);
}
