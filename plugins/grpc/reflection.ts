import type protobuf from "protobufjs";
import { messageOf } from "runsheet/kit";
import type { Channel } from "./channel.ts";
import { descriptorReader, type FileDescriptor, rootOf } from "./descriptors.ts";
import { chooseService } from "./method.ts";
import { loadProtobuf } from "./protos.ts";

/** Many servers speak only the older one. Their messages are the same. */
const VERSIONS = ["v1", "v1alpha"];

/** The part of reflection.proto that is needed here. */
const PROTOCOL = `
  syntax = "proto3";
  message Question { oneof kind { string file = 3; string symbol = 4; string services = 7; } }
  message Answer { Files files = 4; Services services = 6; }
  message Files { repeated bytes list = 1; }
  message Services { repeated Service list = 1; }
  message Service { string name = 1; }
`;

interface ReflectionAnswer {
  files?: { list: Uint8Array[] };
  services?: { list: { name: string }[] };
}

type Ask = (question: Record<string, string>) => Promise<ReflectionAnswer>;

function asker(channel: Channel, projectRoot: string): Ask {
  const { root } = loadProtobuf(projectRoot).parse(PROTOCOL);
  const versions = [...VERSIONS];
  const ask: Ask = async (question) => {
    const request = Buffer.from(root.lookupType("Question").encode(question).finish());
    const method = `grpc.reflection.${versions[0]}.ServerReflection/ServerReflectionInfo`;
    const { status, details, replies } = await channel.exchange(method, [request]);
    if (replies[0]) return root.lookupType("Answer").decode(replies[0]) as ReflectionAnswer;
    if (status === "UNIMPLEMENTED" && versions.length > 1) {
      versions.shift();
      return ask(question);
    }
    const { remote } = channel;
    const isAbsent = status === "UNIMPLEMENTED";
    const message = isAbsent ? "offers no reflection" : `refused reflection with ${status} (${details})`;
    const hint = `name its .proto file with "proto"${isAbsent ? "" : ', or give credentials in "metadata"'}`;
    throw remote.error("REFLECTION", `${remote.name} ${message}`, { hint, fields: { status } });
  };
  return ask;
}

/** Asks a server for the types of one service. */
export async function reflect(channel: Channel, written: string, projectRoot: string): Promise<protobuf.Root> {
  const ask = asker(channel, projectRoot);
  const read = descriptorReader(projectRoot);
  const files = new Map<string, FileDescriptor>();
  const learn = async (question: Record<string, string>): Promise<void> => {
    for (const file of (await ask(question)).files?.list.map(read) ?? []) files.set(file.name, file);
  };
  await learn({ symbol: written });
  if (files.size === 0) {
    const listed = (await ask({ services: "*" })).services?.list.map(({ name }) => name) ?? [];
    await learn({ symbol: chooseService(written, listed) });
  }
  // A server may leave out what a file imports. The loop also visits the files that it adds.
  for (const { dependency } of files.values()) {
    for (const file of dependency) if (!files.has(file)) await learn({ file });
  }
  try {
    return rootOf(files.values(), projectRoot);
  } catch (error) {
    const message = `what ${channel.remote.name} says of itself cannot be used: ${messageOf(error)}`;
    throw channel.remote.error("REFLECTION", message, { hint: 'name its .proto file with "proto"' });
  }
}
