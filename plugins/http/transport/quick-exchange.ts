// node:http takes a third of the time of a plain exchange. So a plain request is written straight to the socket, and
// node:http comes in only when the first bytes of the answer are not a whole everyday response.
import type { Socket } from "node:net";
import type { HeaderList } from "runsheet/kit";
import { TOKEN } from "runsheet/kit/http";
import type { Hop } from "../types.ts";

const PLAIN_PATH = /^[!-~]+$/;
const PLAIN_VALUE = /^[ -~]*$/;
/** These change how a request is written, or how its answer is read. */
const NOT_PLAIN = /^(expect|transfer-encoding|trailer|upgrade)$/i;

/** The bytes that node:http would write, as Latin-1 text. Nothing for a request that is not plain. */
export function plainRequest({ method, path, body }: Hop, headers: HeaderList): string | undefined {
  if (method === "HEAD" || !TOKEN.test(method) || !PLAIN_PATH.test(path)) return undefined;
  let text = `${method} ${path} HTTP/1.1\r\n`;
  for (const [name, value] of headers) {
    if (!TOKEN.test(name) || !PLAIN_VALUE.test(value) || NOT_PLAIN.test(name)) return undefined;
    text += `${name}: ${value}\r\n`;
  }
  return `${text}\r\n${body?.toString("latin1") ?? ""}`;
}

/** Writes a request, and calls one of the two, once. */
export function firstAnswer(
  socket: Socket,
  request: string,
  onBytes: (bytes: Buffer) => void,
  onError: (error: Error) => void,
): void {
  const settle = (outcome: Buffer | Error | boolean): void => {
    socket.off("data", settle).off("error", settle).off("close", settle);
    if (Buffer.isBuffer(outcome)) onBytes(outcome);
    else if (typeof outcome === "object") onError(outcome);
    else onError(Object.assign(new Error("socket hang up"), { code: "ECONNRESET" }));
  };
  socket.on("data", settle).on("error", settle).on("close", settle).write(request, "latin1");
}
