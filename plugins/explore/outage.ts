import { ActionError } from "runsheet/kit";
import type { ApiOperation } from "runsheet/kit/openapi";
import type { Client } from "./client.ts";
import { type Reply, withSetup } from "./draft.ts";
import type { Finding } from "./investigate.ts";

/** The key of its symptom, which all operations share. */
export const OUTAGE = "outage";

/**
 * The finding for a service that went down while an operation was explored. It may have died just after an answer, so
 * the last few requests are kept, and the last is sent once more to see whether anything still listens.
 */
export function outageOf(error: unknown, operation: ApiOperation, client: Client): Finding | undefined {
  const latest = client.latest(operation);
  if (!ActionError.is(error) || error.code !== "HTTP_REFUSED" || latest.length === 0) return undefined;
  const own = [...latest, ...latest.slice(-1)].map(
    (reply): Reply => ({ ...reply, isValid: false, draft: { ...reply.draft, key: Symbol(operation.label) } }),
  );
  const replies = withSetup(own.map(({ draft }) => draft)).flatMap(
    (draft) => own.find((reply) => reply.draft === draft) ?? client.successes.get(draft) ?? [],
  );
  const symptom = {
    check: "no-response" as const,
    key: OUTAGE,
    says: "was being explored when the service stopped taking connections",
    should: "leaves the service running",
  };
  return { symptom, replies, blamed: [], isValid: false };
}
