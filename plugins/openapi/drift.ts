import type { SourceDocument } from "runsheet/kit";
import type { Exchange } from "runsheet/kit/openapi";
import { mediaFor, type Operation, responseKey, SchemaOutline, Spec, SpecNode } from "runsheet/kit/openapi";
import { generateDocument } from "./generate/document.ts";
import { groupBy, groupByPath } from "./generate/paths.ts";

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

/** Samples may show less than a schema allows, so only a type that it does not allow is a change. */
function schemaDrift(before: SchemaOutline, now: SchemaOutline, where: string, hidden: string): string[] {
  const [allowed, found] = [before.types, now.types];
  if (found.length === 0) return [];
  const isAllowed = (type: string): boolean =>
    allowed.length === 0 || allowed.includes(type) || (type === "integer" && allowed.includes("number"));
  if (!found.every(isAllowed)) return [`changed: ${where} was ${allowed.join(" or ")}, is ${found.join(" or ")}`];
  const [documented, seen] = [before.fields, now.fields];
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

const outlineOf = (holder: SpecNode): SchemaOutline => new SchemaOutline([holder.at("schema")]);

function bodyDrift(before: SpecNode, now: SpecNode, where: string, hidden: string): string[] {
  const [documented, seen] = [before.at("content"), now.at("content")];
  if (documented.entries().length > 0 && !seen.exists) return [`vanished: ${where}`];
  return seen.entries().flatMap(([type, media]) => {
    const known = mediaFor(documented, type);
    return known ? schemaDrift(outlineOf(known), outlineOf(media), where, hidden) : `appeared: ${where} as ${type}`;
  });
}

/** Text in a URL or a header that happens to be digits is still a string. */
function parameterDrift(before: Operation, now: Operation): string[] {
  const byName = ({ parameters }: Operation): Map<string, SchemaOutline> =>
    new Map(
      parameters
        .filter(({ place }) => place !== "cookie")
        .map(({ place, name, node }) => [
          `${place} parameter ${place === "header" ? name.toLowerCase() : name}`,
          outlineOf(node),
        ]),
    );
  const itemOf = (outline: SchemaOutline): SchemaOutline =>
    outline.types.includes("array") ? outline.inner("items") : outline;
  const where = (key: string): string => `${before.label} ${key}`;
  return compare(byName(before), byName(now), where, (a, b, key) =>
    itemOf(a).types.includes("string") ? [] : schemaDrift(itemOf(a), itemOf(b), where(key), "readOnly"),
  );
}

function operationDrift(before: Operation, now: Operation): string[] {
  const { label } = before;
  const documented = new Map([...before.responses].filter(([key]) => key !== "default"));
  const seen = new Map(
    [...now.responses].map(([status, node]) => [responseKey(before, Number(status)) ?? status, node]),
  );
  if (seen.has("default")) documented.set("default", before.responses.get("default") as SpecNode);
  const hasAccepted = [...now.responses.keys()].some((status) => Number(status) < 400);
  return [
    ...(hasAccepted
      ? [
          ...parameterDrift(before, now),
          ...bodyDrift(
            before.node.at("requestBody").resolved(),
            now.node.at("requestBody"),
            `${label} request body`,
            "readOnly",
          ),
        ]
      : []),
    ...compare(
      documented,
      seen,
      (status) => `${label} status ${status}`,
      (a, b, status) => bodyDrift(a, b, `${label} response ${status} body`, "writeOnly"),
    ),
  ];
}

/** What appeared, vanished or changed type between a document and some recordings, a line for each. */
export function driftOf(spec: Spec, recorded: readonly Exchange[]): string[] {
  // Requests are put under the document's own templates, so that a parameter's name or a server's prefix is no drift.
  const group: typeof groupByPath = (exchanges) => {
    const routed = exchanges.map((exchange) => ({
      exchange,
      route: exchange.status === 405 ? undefined : spec.route(exchange),
    }));
    const known = routed.flatMap(({ exchange, route }) =>
      route ? { ...exchange, path: route.path, pathTemplate: route.operation.template } : [],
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
  const current =
    Object.keys(data.paths as object).length > 0 ? new Spec(new SpecNode({ data } as SourceDocument)).operations : [];
  const byLabel = (operations: readonly Operation[]): Map<string, Operation> =>
    new Map(operations.map((operation) => [operation.label, operation]));
  return compare(byLabel(spec.operations), byLabel(current), (label) => label, operationDrift);
}
