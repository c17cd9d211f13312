import type { Mapping, StepContext } from "runsheet/kit";
import { headerMapping, prepareRequest, type RequestArgs, withoutHeaders } from "runsheet/kit/http";
import { contentOf, Inbox, type InboxBounds, registerInbox } from "runsheet/kit/inbox";
import { Handshake, Remote } from "runsheet/kit/net";
import type WebSocket from "ws";
import { asList, loadLibrary } from "#helpers";

export interface OpenArgs extends RequestArgs, InboxBounds {
  protocols?: string | string[];
}

const NO_CLOSE_FRAME = 1006;
/** The codes of a normal close: done, and none given. */
const CLEAN_CODES = [1000, 1005];
const PATIENCE_AT_CLEANUP = 1000;

export async function open(args: OpenArgs, step: StepContext): Promise<Mapping> {
  const { protocols, max_messages, max_size, ...requestArgs } = args;
  const Client = loadLibrary<typeof WebSocket>("ws");
  const request = await prepareRequest(requestArgs, step);
  const url = request.url.replace(/^http/, "ws");
  const remote = new Remote("Ws", `the server at ${url}`);
  const source = { kind: "ws", name: `the WebSocket ${request.path}`, fields: ["binary"] };
  const inbox = new Inbox<WebSocket>(source, { max_messages, max_size });
  const headers = withoutHeaders(request.headers, /^accept-encoding$/i);
  const handshake = new Handshake({ ...request, headers }, remote, step);

  const connection = await handshake.connect();
  const socket = new Client(request.origin, [...asList(protocols)], {
    maxPayload: inbox.maxSize,
    createConnection: () => connection,
    finishRequest: (outgoing) => handshake.send(outgoing),
  });
  inbox.connection = socket;
  fill(inbox, socket);
  step.defer(() => closeQuietly(socket));
  const opening = new Promise<ReturnType<Handshake["answered"]>>((resolve, reject) => {
    socket.on("error", (error) => reject(remote.networkError(error)));
    socket.on("upgrade", (response) => {
      const answer = handshake.answered(response);
      socket.once("open", () => resolve(answer));
    });
    socket.on("unexpected-response", async (_request, response) => {
      const message = `${remote.name} refused the WebSocket handshake with status ${response.statusCode}`;
      reject(await handshake.refusal(response, message));
      socket.terminate();
    });
  });
  const answer = await handshake.wait(opening, "finish the WebSocket handshake");
  return {
    ...(await registerInbox(inbox, step)),
    url,
    protocol: socket.protocol || null,
    status: answer.status,
    headers: headerMapping(answer.headers),
  };
}

function fill(inbox: Inbox, socket: WebSocket): void {
  socket.on("message", (data: Buffer, binary) => {
    inbox.deliver({ ...(binary ? { body: data, text: data.toString() } : contentOf(data)), binary }, data.length);
  });
  socket.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code === "WS_ERR_UNSUPPORTED_MESSAGE_LENGTH") inbox.deliverTooLarge();
    inbox.end({ code: NO_CLOSE_FRAME, reason: error.message, isClean: false });
  });
  socket.on("close", (code, said) => {
    const reason = code === NO_CLOSE_FRAME ? "the connection was lost" : said.toString();
    inbox.end({ code, reason, isClean: CLEAN_CODES.includes(code) });
  });
}

async function closeQuietly(socket: WebSocket): Promise<void> {
  if (socket.readyState === socket.CLOSED) return;
  const timer = setTimeout(() => socket.terminate(), PATIENCE_AT_CLEANUP);
  await new Promise((resolve) => socket.once("close", resolve).close(1000));
  clearTimeout(timer);
}
