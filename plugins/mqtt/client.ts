import { randomBytes } from "node:crypto";
import type { IClientOptions, MqttClient } from "mqtt";
import { formatSize, importPeer, type Mapping, messageOf, type StepContext } from "runsheet/kit";
import { contentOf, Inbox, type InboxSource, payloadOf, registerInbox } from "runsheet/kit/inbox";
import { Remote, serverSettings, timeLimit } from "runsheet/kit/net";
import { asList } from "#helpers";
import { type BrokerArgs, type PublishArgs, SCHEMES, type SubscribeArgs } from "./arguments.ts";

type Step = StepContext<BrokerArgs>;

/** Bad credentials and no authority, in each version of the protocol. */
const LOGIN_CODES = [4, 5, 134, 135];

interface BrokerSession {
  client: MqttClient;
  remote: Remote;
  qos: 0 | 1 | 2;
  /** Waits for the broker, unless the connection ends first. */
  wait<Value>(work: Promise<Value>, awaited: string): Promise<Value>;
}

/** Each step has a connection of its own, which never reconnects: that would lose messages in silence. */
async function connect(args: BrokerArgs, step: Step): Promise<BrokerSession> {
  const { url, host, username, password, tls, timeout } = serverSettings("mqtt", SCHEMES, args, step);
  const { default: mqtt } = await importPeer<{ default: typeof import("mqtt") }>("mqtt", step.root);
  const limit = timeLimit(timeout);
  const remote = new Remote("Mqtt", `the MQTT broker at ${url.host}`);
  const scheme = url.protocol.slice(0, -1);
  const protocol = (tls && !/^(mqtts|wss)$/.test(scheme) ? `${scheme}s` : scheme) as IClientOptions["protocol"];
  const client = mqtt.connect({
    ...tls,
    protocol,
    host,
    port: url.port === "" ? undefined : Number(url.port),
    path: scheme.startsWith("ws") ? url.pathname + url.search : undefined,
    username,
    password,
    clientId: args.client_id ?? `runsheet${randomBytes(7).toString("hex")}`,
    protocolVersion: (args.version ?? step.options.version) === 5 ? 5 : 4,
    reconnectPeriod: 0,
    // The step's own limit takes the place of this one.
    connectTimeout: 2 ** 31 - 1,
  });
  const giveUp = (): void => void client.end(true);
  step.defer(giveUp);
  const lost = new Promise<never>((_resolve, reject) => {
    client.on("error", reject).on("close", () => reject(new Error("connection closed")));
    // The driver passes over a socket's errors but for a few.
    client.stream.on("error", reject);
  });
  const wait: BrokerSession["wait"] = (work, awaited) => {
    const worded = Promise.race([work, lost]).catch((error) => {
      giveUp();
      throw wordError(error, remote, awaited);
    });
    return remote.wait(worded, { step, limit, awaited, giveUp });
  };
  await wait(new Promise((resolve) => client.once("connect", resolve)), "accept the connection");
  return { client, remote, wait, qos: args.qos ?? step.options.qos ?? 1 };
}

function wordError(error: unknown, remote: Remote, awaited: string): Error {
  const { code, packet } = error as { code?: unknown; packet?: unknown };
  if (typeof code !== "number" && !packet) return remote.networkError(error);
  const isLogin = messageOf(error).startsWith("Connection refused") && LOGIN_CODES.includes(code as number);
  return remote.error(isLogin ? "AUTH" : "REJECTED", `${remote.name} did not ${awaited} (${messageOf(error)})`, {
    hint: isLogin ? "check the user and password in the URL" : undefined,
    fields: { reason_code: code ?? null },
  });
}

function sourceOf(topics: string[]): InboxSource {
  const patterns = topics.filter((topic) => /[+#]/.test(topic));
  // A prefix such as $share/group/ is no part of a message's topic.
  const areExact = patterns.length === 0 && !topics.some((topic) => topic.startsWith("$"));
  return {
    kind: "mqtt",
    name: `the subscription to ${topics.join(", ")}`,
    fields: ["topic", "qos", "retain"],
    ...(areExact && { values: { topic: topics } }),
    wildcards: { topic: patterns },
  };
}

export async function subscribe(args: SubscribeArgs, step: Step): Promise<Mapping> {
  const topics = [...asList(args.topic)];
  const inbox = new Inbox(sourceOf(topics), args);
  const { client, remote, qos, wait } = await connect(args, step);
  client.on("message", (topic, payload, packet) => {
    inbox.deliver({ ...contentOf(payload), topic, qos: packet.qos, retain: packet.retain }, payload.length);
  });
  const end = (code?: number): void =>
    inbox.end({ code, reason: `${remote.name} closed the connection`, isClean: false });
  client.on("disconnect", ({ reasonCode }) => end(reasonCode)).on("close", () => end());
  await wait(client.subscribeAsync(topics, { qos }), "accept the subscription");
  step.summary(`${topics.join(", ")} on ${remote.name}`);
  return registerInbox(inbox, step);
}

export async function publish(args: PublishArgs, step: Step): Promise<void> {
  const payload = payloadOf(args, step);
  step.summary(`${formatSize(Buffer.byteLength(payload))} to ${args.topic}`);
  const { client, qos, wait } = await connect(args, step);
  await wait(client.publishAsync(args.topic, payload, { qos, retain: args.retain }), "accept the message");
  // The broker closes only once it has read all that came before, which keeps messages in order at any quality.
  const closed = new Promise<void>((resolve) => client.prependOnceListener("close", resolve).end());
  await wait(closed, "close the connection");
}
