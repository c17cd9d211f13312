import { setTimeout as sleep } from "node:timers/promises";
import { type Mapping, messageOf, ScenarioMistake, stringifyJson } from "runsheet/kit";
import { findInbox, Inbox, registerInbox } from "runsheet/kit/inbox";
import { timeLimit } from "runsheet/kit/net";
import { credentialsInData } from "#helpers";
import type { CallArgs, SendArgs } from "./arguments.ts";
import type { RawCall } from "./channel.ts";
import { Encoder } from "./encode.ts";
import { type GrpcStep, type PreparedCall, prepareCall, readReply } from "./prepare.ts";

interface OpenCall extends PreparedCall {
  call: RawCall;
  /** Resolves when the inbox has its ending. */
  over: Promise<void>;
}

/** Only a server's headers show that it has taken up a call, and many hold them back until their first reply. */
const PATIENCE_FOR_HEADERS = 250;

export async function open(args: CallArgs, step: GrpcStep): Promise<Mapping> {
  const prepared = await prepareCall(args, step);
  const { channel, method, requests } = prepared;
  step.defer(() => channel.close());
  const inbox = new Inbox<OpenCall>({ kind: "grpc", name: `the call ${method.name}`, fields: [] }, args);
  const breakOff = (error: unknown): void => inbox.end({ reason: messageOf(error), isClean: false });
  const { call, ended } = channel.start(method.name, (bytes) => {
    try {
      const body = readReply(prepared, bytes);
      inbox.deliver({ body, text: stringifyJson(body) });
    } catch (error) {
      breakOff(error);
      call.cancel();
    }
  });
  step.defer(() => warnOfUnseenStatus(inbox, step));
  const over = ended.then(
    ({ status, details }) => inbox.end({ code: status, reason: details, isClean: status === "OK" }),
    (error) => inbox.end({ code: "UNAVAILABLE", reason: messageOf(error), isClean: false }),
  );
  inbox.connection = { ...prepared, call, over };
  const headers = new Promise((resolve) => call.once("metadata", resolve));
  for (const request of requests) call.write(request);
  if (!method.clientStreams) call.end();
  const patience = channel.connected().then(() => sleep(PATIENCE_FOR_HEADERS, undefined, { ref: false }));
  await channel.wait(Promise.race([headers, ended, patience]), "accept the connection");
  return registerInbox(inbox, step);
}

function warnOfUnseenStatus(inbox: Inbox, step: GrpcStep): void {
  if (!inbox.ending || inbox.ending.isClean || inbox.hasToldOfEnding) return;
  step.warn({
    rule: "unchecked-status",
    message: `${inbox.source.name} ${inbox.describeEnding()}, and no step noticed`,
    hint: 'if that is meant, add a receive with "expect_error: { code: INBOX_CLOSED }"',
  });
}

async function writable(args: SendArgs, step: GrpcStep): Promise<{ inbox: Inbox; open: OpenCall }> {
  const inbox = await findInbox<OpenCall>({ given: args.to, field: "to", kind: "grpc" }, step);
  const open = inbox.connection as OpenCall;
  const { name, clientStreams } = open.method;
  if (!clientStreams)
    throw new ScenarioMistake(`${name} takes one message`, { hint: 'give it as "message" in grpc.open' });
  if (open.call.writableEnded) {
    throw new ScenarioMistake(`grpc.end has already ended ${inbox.source.name}`, { hint: "move this step before it" });
  }
  return { inbox, open };
}

export async function send(args: SendArgs, step: GrpcStep): Promise<void> {
  step.secret(credentialsInData(args.message));
  const { inbox, open } = await writable(args, step);
  const { call, channel, method, over } = open;
  const { remote } = channel;
  const bytes = new Encoder().encode(method.request, args.message, ["message"]);
  step.summary(`to ${method.name}`);
  step.detail("sent", () => stringifyJson(args.message));
  if (!inbox.ending) {
    const written = new Promise<boolean>((resolve) => call.write(bytes, (error: unknown) => resolve(!error)));
    const outcome = Promise.race([written.then(async (isSent) => isSent || (await over)), over]);
    const limit = timeLimit(args.timeout ?? step.options.timeout);
    const isSent = await remote.wait(outcome, {
      step,
      limit,
      awaited: "take the message",
      giveUp: () => channel.close(),
    });
    if (isSent) return;
  }
  inbox.hasToldOfEnding = true;
  throw remote.error("CLOSED", `nothing was sent, since ${inbox.source.name} ${inbox.describeEnding()}`, {
    fields: { close_code: inbox.ending?.code ?? null, reason: inbox.ending?.reason },
  });
}

export async function end(args: SendArgs, step: GrpcStep): Promise<void> {
  (await writable(args, step)).open.call.end();
}
