import { request as httpRequest, type IncomingMessage } from "node:http";
import type { HeaderList, Mapping, StepContext } from "runsheet/kit";
import {
  headerMapping,
  type PreparedRequest,
  prepareRequest,
  type RequestArgs,
  withoutHeaders,
} from "runsheet/kit/http";
import { Inbox, type InboxBounds, registerInbox } from "runsheet/kit/inbox";
import { Handshake, Remote } from "runsheet/kit/net";
import { readEvents } from "./events.ts";

export interface OpenArgs extends RequestArgs, InboxBounds {
  method?: string;
}

const EVENT_STREAM = "text/event-stream";

export async function open(args: OpenArgs, step: StepContext): Promise<Mapping> {
  const { max_messages, max_size, ...requestArgs } = args;
  const hasBody = ["json", "form", "multipart", "body", "file"].some((key) => key in args);
  const request = await prepareRequest({ method: hasBody ? "POST" : "GET", ...requestArgs }, step);
  const remote = new Remote("Sse", `the server at ${request.url}`);
  const source = { kind: "sse", name: `the event stream ${request.path}`, fields: ["event", "id"] };
  const inbox = new Inbox(source, { max_messages, max_size });
  const handshake = new Handshake({ ...request, headers: streamHeaders(request, args) }, remote, step);

  const connection = await handshake.connect();
  const outgoing = httpRequest({ method: request.method, createConnection: () => connection });
  const answering = new Promise<IncomingMessage>((resolve, reject) => {
    outgoing.on("response", resolve).on("error", (error) => reject(remote.networkError(error)));
  });
  handshake.send(outgoing);
  const response = await handshake.wait(answering, "send the stream's headers");
  const objection = objectionTo(response);
  if (objection) throw await handshake.refusal(response, `${remote.name} opened no event stream: ${objection}`);
  const answer = handshake.answered(response);
  readEvents(response, inbox);
  const registered = await registerInbox(inbox, step);
  return { ...registered, url: request.url, status: answer.status, headers: headerMapping(answer.headers) };
}

/** A default `Accept` is meant for other requests, and a compressor may hold events back. */
function streamHeaders({ headers, body }: PreparedRequest, args: OpenArgs): HeaderList {
  const named = Object.keys(args.headers ?? {}).map((name) => name.toLowerCase());
  let result = withoutHeaders(headers, /^content-length$/i);
  for (const [name, value] of Object.entries({ Accept: EVENT_STREAM, "Accept-Encoding": "identity" })) {
    if (!named.includes(name.toLowerCase()))
      result = [...withoutHeaders(result, new RegExp(`^${name}$`, "i")), [name, value]];
  }
  return body ? [...result, ["Content-Length", String(body.length)]] : result;
}

function objectionTo({ statusCode = 0, headers }: IncomingMessage): string | undefined {
  if (statusCode < 200 || statusCode > 299 || statusCode === 204) return `it answered with status ${statusCode}`;
  const type = headers["content-type"]?.split(";")[0]?.trim().toLowerCase();
  return type === EVENT_STREAM
    ? undefined
    : `its content type is ${type ?? "not given"}, and should be ${EVENT_STREAM}`;
}
