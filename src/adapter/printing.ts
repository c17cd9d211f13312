import { isUtf8 } from "node:buffer";
import type { Output } from "../plugin/output.ts";
import type { Sink } from "../plugin/reporter.ts";

/** Plugins and called functions may print a secret. Gives a way past the filter, for what is redacted already. */
export function redactWrites(stream: NodeJS.WriteStream, { redact }: Output): Sink {
  const write = stream.write.bind(stream) as (...args: unknown[]) => boolean;
  const hidden = (chunk: string | Uint8Array): string | Uint8Array => {
    if (typeof chunk === "string") return redact(chunk);
    // Bytes that are not text, such as node:test's messages to its parent, must keep their length.
    return isUtf8(chunk) ? Buffer.from(redact(Buffer.from(chunk).toString())) : chunk;
  };
  stream.write = (chunk: string | Uint8Array, ...rest: unknown[]) => write(hidden(chunk), ...rest);
  // After Ctrl-C the reader may be gone, and cleanup must still run.
  stream.on("error", () => {});
  return { write, isTTY: stream.isTTY, columns: stream.columns };
}
