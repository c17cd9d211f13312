import { formatSize, type Mapping, ScenarioMistake, type StepContext } from "runsheet/kit";
import { findInbox, type Inbox, type PayloadArgs, payloadOf } from "runsheet/kit/inbox";
import { Remote, timeLimit } from "runsheet/kit/net";
import type WebSocket from "ws";

interface SocketArgs {
  to?: unknown;
  timeout?: string;
}

export type SendArgs = SocketArgs & PayloadArgs;

export interface CloseArgs extends SocketArgs {
  code?: number;
  reason?: string;
}

const LONGEST_REASON = 123;

async function socketFor(
  args: SocketArgs,
  step: StepContext,
): Promise<{ inbox: Inbox; socket: WebSocket; remote: Remote }> {
  const inbox = await findInbox<WebSocket>({ given: args.to, field: "to", kind: "ws" }, step);
  return { inbox, socket: inbox.connection as WebSocket, remote: new Remote("Ws", inbox.source.name) };
}

function ended(inbox: Inbox, socket: WebSocket): Promise<unknown> {
  return inbox.ending ? Promise.resolve() : new Promise((resolve) => socket.once("close", resolve));
}

export async function send(args: SendArgs, step: StepContext): Promise<void> {
  const payload = payloadOf(args, step);
  const { inbox, socket, remote } = await socketFor(args, step);
  step.summary(`${formatSize(Buffer.byteLength(payload))} to ${remote.name}`);
  const sending = async (): Promise<void> => {
    const error = await new Promise((resolve) => socket.send(payload, resolve));
    if (!error) return;
    await ended(inbox, socket);
    throw remote.error("CLOSED", `nothing was sent, since ${remote.name} ${inbox.describeEnding()}`, {
      fields: { close_code: inbox.ending?.code, reason: inbox.ending?.reason },
    });
  };
  const limit = timeLimit(args.timeout);
  await remote.wait(sending(), { step, limit, awaited: "take the message", giveUp: () => socket.terminate() });
}

export async function close(args: CloseArgs, step: StepContext): Promise<Mapping> {
  const { code = 1000, reason = "" } = args;
  if (Buffer.byteLength(reason) > LONGEST_REASON) {
    throw new ScenarioMistake(`a reason may have ${LONGEST_REASON} bytes at most`, {
      hint: "shorten it",
      path: ["reason"],
    });
  }
  const { inbox, socket, remote } = await socketFor(args, step);
  socket.close(code, reason);
  const limit = timeLimit(args.timeout);
  await remote.wait(ended(inbox, socket), { step, limit, awaited: "close", giveUp: () => socket.terminate() });
  step.summary(`${remote.name} ${inbox.describeEnding()}`);
  return { code: inbox.ending?.code, reason: inbox.ending?.reason };
}
