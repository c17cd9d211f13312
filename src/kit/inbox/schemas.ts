import { type Mapping, sizeSchema, table, text } from "runsheet/kit";

export const DEFAULT_BOUNDS = { max_messages: 10_000, max_size: "64MB" };

/** The schemas of the arguments that bound an inbox. */
export const boundFields = {
  max_messages: {
    type: "integer",
    minimum: 1,
    description: `How many unread messages the inbox may hold. Default: ${DEFAULT_BOUNDS.max_messages}.`,
  },
  max_size: sizeSchema(`How large its unread messages may be together. Default: ${DEFAULT_BOUNDS.max_size}.`),
};

/** The schemas of the arguments that `payloadOf` reads. */
export const payloadFields = {
  json: { description: "Any value, sent as JSON." },
  text: { type: ["string", "number", "boolean"], description: "Text, sent as it is." },
  bytes: { description: "Bytes, a list of numbers from 0 to 255, or base64 text." },
};

/** The schema of an argument that names an inbox, for `findInbox`. */
export function inboxField(description: string): Mapping {
  return { type: ["object", "string"], description };
}

/** The `result` of an action that opens an inbox, with these further fields. */
export function inboxResult(properties: Mapping): Mapping {
  return table({ inbox: text("The inbox's name in this run."), ...properties });
}
