import { formatDuration, type Mapping, stringifyJson } from "runsheet/kit";
import { credentialsInData } from "#helpers";
import type { CallArgs } from "./arguments.ts";
import { showMetadata } from "./metadata.ts";
import { type GrpcStep, prepareCall, readReply } from "./prepare.ts";

export async function call(args: CallArgs, step: GrpcStep): Promise<Mapping> {
  const prepared = await prepareCall(args, step);
  const { channel, method, requests } = prepared;
  const began = performance.now();
  const { status, details, metadata, trailers, replies } = await channel
    .exchange(method.name, requests)
    .finally(() => channel.close());
  step.summary(`${method.name} → ${status} (${formatDuration(performance.now() - began)})`);
  step.detail("response", () =>
    [`${status} ${details}`.trim(), ...showMetadata(metadata), ...showMetadata(trailers)].join("\n"),
  );
  if (!method.serverStreams && status === "OK" && replies.length !== 1) {
    throw channel.remote.error("BAD_RESPONSE", `${method.name} should give one reply, and gave ${replies.length}`, {
      hint: "check that the .proto file is the server's",
    });
  }
  const bodies = replies.map((bytes) => readReply(prepared, bytes));
  const body = method.serverStreams ? bodies : (bodies[0] ?? null);
  step.secret(credentialsInData([body, metadata, trailers]));
  if (replies.length > 0) step.detail("response body", () => stringifyJson(body));
  if (status !== "OK") {
    step.warnUnlessChecked("status", {
      rule: "unchecked-status",
      message: `${method.name} ended with ${status}, and nothing checks its status`,
      hint: `add "expect: { status: OK }", or ${status} if that is meant`,
    });
  }
  return { status, details, body, metadata, trailers };
}
