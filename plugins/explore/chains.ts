import { type Draft, isSuccess, type Reply, type Slot } from "./draft.ts";
import type { Equipment } from "./explorer.ts";
import { symptomsOf } from "./symptoms.ts";

/** Reads and changes the thing that is about to be deleted, as its users would have. */
export async function useBeforeDeleting(deletion: Draft, { client, resources }: Equipment): Promise<Reply[]> {
  const { operation } = deletion;
  const replies: Reply[] = [];
  const slots = deletion.slots.filter((slot) => slot.path[0] === "path");
  for (const method of ["GET", "PUT", "PATCH"]) {
    const sibling = resources.sibling(operation, method);
    const [start] = sibling?.path === operation.path ? resources.starts(sibling) : [];
    if (!start || slots.length === 0) continue;
    const values = { ...start.values, path: deletion.values.path };
    const draft = client.refill({ ...start, values, slots: [...start.slots, ...slots] });
    const reply = await client.send(draft);
    if (reply && isSuccess(reply)) replies.push(reply);
  }
  return replies;
}

/** The same request once more, with the very values that it had. */
export function repeated({ draft }: Reply): Draft {
  const slots = draft.slots.map(
    (slot): Slot =>
      "from" in slot ? slot : { path: slot.path, from: draft, origin: { part: "sent", path: slot.path } },
  );
  return { ...draft, key: Symbol(draft.operation.label), slots, situation: "when it is sent twice" };
}

/** Reads back what the last request did, and adds to `replies`. A chain goes on to list, change and delete what it created. */
export async function follow(
  replies: Reply[],
  isChain: boolean,
  { client, resources, causes, files }: Equipment,
): Promise<void> {
  const reply = replies.at(-1) as Reply;
  const { operation } = reply.draft;
  const { method } = operation;
  if (method === "GET" || method === "HEAD" || (method === "POST" && !resources.isCreation(reply))) return;
  const isWhole = method === "POST" && isChain;
  const listing = isWhole ? resources.sibling(operation, "GET") : undefined;
  const drafts = [
    resources.followUp(reply, "GET"),
    listing && resources.about(reply, listing),
    isWhole ? (resources.followUp(reply, "PATCH") ?? resources.followUp(reply, "PUT")) : undefined,
    isWhole ? resources.followUp(reply, "DELETE") : undefined,
  ];
  for (const draft of drafts) {
    const next = await client.send(draft && client.refill(draft));
    if (!next) continue;
    // How another operation refuses a request is for its own case to find, and so is what has been found already.
    const symptoms = symptomsOf(next);
    const isRefusal = !isSuccess(next) && symptoms.some(({ violation }) => violation);
    if (isRefusal || symptoms.some((symptom) => files.knows(symptom, next)))
      for (const symptom of symptoms) causes.settle(symptom);
    if (isSuccess(next) || causes.newIn(next)) replies.push(next);
    if (causes.newIn(next)) return;
  }
}
