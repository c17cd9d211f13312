import type { IncomingMessage } from "node:http";
import type { Readable } from "node:stream";
import { showValue } from "runsheet/kit";
import { contentOf, type Inbox } from "runsheet/kit/inbox";
import { loadLibrary } from "#helpers";

/** Room for the field names of an event whose data alone fills the inbox. */
const FRAMING = 1024;

function decompressed(response: IncomingMessage): Readable {
  const encoding = response.headers["content-encoding"]?.toLowerCase() ?? "";
  if (!/^(gzip|x-gzip|deflate|br)$/.test(encoding)) return response;
  const zlib = loadLibrary<typeof import("node:zlib")>("node:zlib");
  return response.pipe(encoding === "br" ? zlib.createBrotliDecompress() : zlib.createUnzip());
}

/** Fills the inbox until the response ends. It never reconnects, which would hide a crash. */
export function readEvents(response: IncomingMessage, inbox: Inbox): void {
  // As in a browser, an id holds until the next one.
  let lastId: string | null = null;
  let hasEnded = false;
  // Why what came after the last event is none. The standard drops it, so the stream would seem to be whole.
  let leftOver: string | undefined;
  const parser = loadLibrary<typeof import("eventsource-parser")>("eventsource-parser").createParser({
    maxBufferSize: inbox.maxSize + FRAMING,
    onEvent({ event, id, data }) {
      leftOver = hasEnded ? "no blank line ended its last event" : undefined;
      if (hasEnded) return;
      if (id !== undefined) lastId = id || null;
      inbox.deliver({ ...contentOf(data), event: event || "message", id: lastId });
    },
    onError({ type, line }) {
      if (type === "unknown-field") leftOver ??= `it ended with text that is no event: ${showValue(line)}`;
      if (type !== "max-buffer-size-exceeded") return;
      inbox.deliverTooLarge();
      breakOff("an event was too large");
    },
  });
  const breakOff = (reason: string): void => {
    inbox.end({ reason, isClean: false });
    response.destroy();
  };
  const decoder = new TextDecoder();
  let endsInReturn = false;
  const feed = (chunk: Buffer): void => {
    const text = decoder.decode(chunk, { stream: true });
    if (inbox.ending || text === "") return;
    // The parser would hold back a line that ends in CR until it has seen whether LF follows.
    const rest = endsInReturn ? text.replace(/^\n/, "") : text;
    endsInReturn = text.endsWith("\r");
    parser.feed(endsInReturn ? `${rest}\n` : rest);
  };
  const finish = (): void => {
    if (inbox.ending) return;
    hasEnded = true;
    parser.feed("\n\n");
    inbox.end({ reason: leftOver, isClean: leftOver === undefined });
  };
  response.on("error", () => breakOff("the connection was lost"));
  decompressed(response)
    .on("data", feed)
    .on("end", finish)
    .on("error", (error) => breakOff(error.message));
}
