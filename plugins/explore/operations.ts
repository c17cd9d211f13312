import { didYouMean, type Mapping, type PluginContext } from "runsheet/kit";
import type { ApiDocument, ApiOperation } from "runsheet/kit/openapi";
import type { ExploreOptions } from "./options.ts";
import { literal } from "./scenario.ts";

/** It answers with a stream or a socket, so waiting for its end would look like a hang. */
function neverEnds({ responses }: ApiOperation): boolean {
  return responses.some(
    ({ status, content }) => status === "101" || content.some(({ mediaType }) => /event-stream/.test(mediaType)),
  );
}

/** The operations that may be called, for their own sake or another's. Throws `InvalidInput`. */
export function allowedOperations({ operations }: ApiDocument, plugin: PluginContext<ExploreOptions>): ApiOperation[] {
  const skipped = (plugin.options.skip_operations ?? []).flatMap((pattern) => {
    const expression = new RegExp(`^${pattern.replace(/[\\^$.+?()[\]{}|]/g, "\\$&").replaceAll("*", ".*")}$`);
    const named = operations.filter(({ label, id = "", path }) =>
      [label, id, path].some((name) => expression.test(name)),
    );
    if (named.length > 0) return named;
    // A typo here would call the very operation that was to be spared.
    const known = operations.flatMap(({ label, id }) => (id ? [label, id] : [label]));
    const hint = didYouMean(pattern, known) ?? 'write an operationId, or a method and path such as "POST /users/*"';
    throw plugin.invalidOption("skip_operations", `no operation matches "${pattern}"`, hint);
  });
  return operations.filter((operation) => !skipped.includes(operation) && !neverEnds(operation));
}

/** The scenario that explores an operation. */
export function caseFor(operation: ApiOperation, isSkipped: boolean, contexts: readonly string[]): Mapping {
  const label = literal(operation.label);
  return {
    scenario: label,
    tags: [...new Set(operation.tags.map((tag) => tag.replace(/[^\p{L}\p{N}_-]+/gu, "-")))].filter(Boolean),
    ...(isSkipped && { skip: neverEnds(operation) ? "its response never ends" : "skip_operations names it" }),
    steps: [...contexts.map((use) => ({ use })), { explore: label }],
  };
}
