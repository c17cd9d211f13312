import { type Mapping, ScenarioMistake, type StepContext } from "runsheet/kit";
import { contentOf, Inbox, type InboxSource, registerInbox } from "runsheet/kit/inbox";
import { type ServerArgs, serverSettings } from "runsheet/kit/net";
import { asList } from "#helpers";
import { channelProblem, SCHEMES, type SubscribeArgs } from "./arguments.ts";
import { connect } from "./connection.ts";

export async function subscribe(args: SubscribeArgs, step: StepContext<ServerArgs>): Promise<Mapping> {
  const problem = channelProblem(args);
  if (problem) throw new ScenarioMistake([problem]);
  const [channels, patterns] = [asList(args.channel), asList(args.pattern)];
  const names = [...channels, ...patterns].join(", ");
  const source: InboxSource = {
    kind: "redis",
    name: `the subscription to ${names}`,
    fields: ["channel", "pattern"],
    ...(patterns.length === 0 && { values: { channel: channels } }),
    wildcards: { channel: patterns.filter((pattern) => /[*?[]/.test(pattern) && !pattern.includes("\\")) },
  };
  const inbox = new Inbox(source, args);
  const settings = serverSettings("redis", SCHEMES, args, step);
  const connection = await connect(settings, step);
  const { client, remote } = connection;

  const deliver = (pattern: Buffer | string | null, channel: Buffer, payload: Buffer): void => {
    inbox.deliver(
      { ...contentOf(payload), channel: String(channel), pattern: pattern && String(pattern) },
      payload.length,
    );
  };
  client.on("messageBuffer", (channel, payload) => deliver(null, channel, payload)).on("pmessageBuffer", deliver);
  client.on("close", () => inbox.end({ reason: `${remote.name} closed the connection`, isClean: false }));
  const confirmations = [
    ...channels.map((channel) => client.subscribe(channel)),
    ...patterns.map((pattern) => client.psubscribe(pattern)),
  ];
  await connection.wait(Promise.all(confirmations), "confirm the subscription", settings, step);
  step.summary(`${names} on ${settings.url.host}`);
  return registerInbox(inbox, step);
}
