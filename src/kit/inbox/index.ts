// The entry point `runsheet/kit/inbox`: any plugin can fill an inbox, and `receive` reads them all.

export { type Ending, Inbox, type InboxBounds, type InboxSource, type Message } from "./inbox.ts";
export { checkPayload, contentOf, type PayloadArgs, payloadOf } from "./payload.ts";
export type { Reader } from "./reader.ts";
export { findInbox, readerOf, registerInbox } from "./register.ts";
export { boundFields, inboxField, inboxResult, payloadFields } from "./schemas.ts";
