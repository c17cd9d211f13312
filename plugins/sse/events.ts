import type { IncomingMessage } from "node:http";
import type { Readable } from "node:stream";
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
  const parser = loadLibrary<typeof import("eventsource-parser")>("eventsource-parser").createParser({
    maxBufferSize: inbox.maxSize + FRAMING,
    onEvent({ event, id, data }) {
      if (id !== undefined) lastId = id || null;
      inbox.deliver({ ...contentOf(data), event: event || "message", id: lastId });
    },
    onError({ type }) {
      // The standard says to pass over unknown fields.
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
  response.on("error", () => breakOff("the connection was lost"));
  decompressed(response)
    .on("data", feed)
    .on("end", () => inbox.end({ isClean: true }))
    .on("error", (error) => breakOff(error.message));
}
