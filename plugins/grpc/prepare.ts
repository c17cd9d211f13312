import type protobuf from "protobufjs";
import { messageOf, missingPeer, ScenarioMistake, type StepContext, stringifyJson } from "runsheet/kit";
import { credentialsInData } from "#helpers";
import { argumentProblem, type CallArgs, type GrpcSettings, PEERS } from "./arguments.ts";
import { Channel } from "./channel.ts";
import { decode } from "./decode.ts";
import { readMetadata, showMetadata } from "./metadata.ts";
import { findMethod, type GrpcMethod, requestsOf, splitMethod } from "./method.ts";
import { loadProtos, protoFilesOf } from "./protos.ts";
import { reflect } from "./reflection.ts";

export type GrpcStep = StepContext<GrpcSettings>;

export interface PreparedCall {
  channel: Channel;
  method: GrpcMethod;
  requests: Buffer[];
}

/** Files are read once for the run. A server is asked once for each case, since a later one may find another there. */
async function typesFor(args: CallArgs, channel: Channel, step: GrpcStep): Promise<protobuf.Root> {
  const files = protoFilesOf(args, step);
  if (files) return step.shared(stringifyJson(files), () => loadProtos(files, step.root));
  const { service } = splitMethod(args.method);
  const known = step.state("reflected", () => new Map<string, protobuf.Root>());
  const key = `${channel.remote.name} ${service}`;
  const root = known.get(key) ?? (await reflect(channel, service, step.root));
  known.set(key, root);
  return root;
}

/** The caller closes the channel. */
export async function prepareCall(args: CallArgs, step: GrpcStep): Promise<PreparedCall> {
  const problem = missingPeer(PEERS, step.root) ?? argumentProblem(args, step.options);
  if (problem) throw new ScenarioMistake([problem]);
  const sent = args.messages ?? args.message;
  step.secret(credentialsInData(sent));
  const channel = await Channel.open(args, step);
  step.summary(args.method);
  step.detail("request", () => {
    const head = [`${args.method} on ${channel.remote.name}`, ...showMetadata(readMetadata(channel.metadata))];
    return (sent === undefined ? head : [...head, "", stringifyJson(sent)]).join("\n");
  });
  try {
    const method = findMethod(await typesFor(args, channel, step), args.method);
    return { channel, method, requests: requestsOf(args, method) };
  } catch (error) {
    channel.close();
    throw error;
  }
}

export function readReply({ channel, method }: PreparedCall, bytes: Buffer): unknown {
  try {
    return decode(method.response, bytes);
  } catch (error) {
    const message = `a reply from ${method.name} is not a valid ${method.response.fullName.slice(1)}: ${messageOf(error)}`;
    throw channel.remote.error("BAD_RESPONSE", message, { hint: "check that the .proto file is the server's" });
  }
}
