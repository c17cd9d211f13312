import { type Mapping, REDACTED } from "runsheet/kit";
import { compareText, decoded, METHODS, namesIn } from "runsheet/kit/openapi";
import { type RecordedExchange, wasAccepted } from "../recorded.ts";
import { Examples, schemesOf } from "./credentials.ts";
import { operationOf } from "./operation.ts";
import { groupBy, groupByPath } from "./paths.ts";
import type { Version } from "./schemas.ts";

export interface DocumentOptions {
  title: string;
  version: Version;
  /** Gives the exchanges of each path template. */
  group?: typeof groupByPath;
  warn?(message: string): void;
}

function serversOf(exchanges: readonly RecordedExchange[]): Mapping[] {
  return [...groupBy(exchanges, ({ origin }) => origin).keys()].map((url) => {
    const [port] = namesIn(url);
    return port
      ? {
          url,
          variables: { [port]: { default: "80", description: "The service took a free port when it was recorded." } },
        }
      : { url };
  });
}

/** `get /chats/{chat_id}` is getChatsByChatId. */
function operationId(method: string, template: string, taken: Set<string>): string {
  const words = decoded(template)
    .replace(/\{/g, " by ")
    .match(/[A-Za-z\d]+/g) ?? ["root"];
  const id = method + words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join("");
  let unique = id;
  for (let count = 2; taken.has(unique); count++) unique = `${id}${count}`;
  taken.add(unique);
  return unique;
}

/** An OpenAPI document, which depends on the exchanges and not on their order. */
export function generateDocument(
  recorded: readonly RecordedExchange[],
  { title, version, group = groupByPath, warn }: DocumentOptions,
): Mapping {
  const examples = new Examples(recorded);
  // A credential may be a segment of a path too. Short ones are left, since a password such as "admin" may be a route.
  const hide = (path: string): string =>
    path.replace(/[^/]{12,}/g, (segment) =>
      !segment.includes("{") && examples.holdsCredential(segment) ? encodeURIComponent(REDACTED) : segment,
    );
  const exchanges = recorded
    .filter(({ contract }) => contract)
    .map((each) => ({ ...each, path: hide(each.path), pathTemplate: each.pathTemplate && hide(each.pathTemplate) }));
  const servers = serversOf(exchanges);
  const ids = new Set<string>();
  const paths = [...group(exchanges)].map(([template, ofPath]) => {
    const operations = METHODS.flatMap((method) => {
      const own = ofPath.filter((exchange) => exchange.method === method);
      if (own.length === 0) return [];
      const origins = serversOf(own);
      if (origins.length > 1)
        warn?.(
          `${method.toUpperCase()} ${template} was recorded at ${origins.map(({ url }) => url).join(" and ")}, and describes them together; --base-url picks one`,
        );
      const operation = {
        operationId: operationId(method, template, ids),
        servers: origins.length < servers.length ? origins : undefined,
        ...operationOf(template, own, { version, examples }),
      };
      return [[method, operation]];
    });
    return [template, Object.fromEntries(operations)];
  });
  const schemes = exchanges
    .filter(wasAccepted)
    .flatMap((exchange) => Object.entries(schemesOf(exchange)))
    .sort(([a], [b]) => compareText(a, b));
  return {
    openapi: version === "3.1" ? "3.1.0" : "3.0.3",
    info: { title, version: "1.0.0" },
    servers,
    paths: Object.fromEntries(paths),
    components: schemes.length > 0 ? { securitySchemes: Object.fromEntries(schemes) } : undefined,
  };
}
