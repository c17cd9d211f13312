import { isUtf8 } from "node:buffer";
import { formatDuration, ScenarioMistake, type StepContext, showValue, stringifyJson, toText } from "runsheet/kit";
import { type ServerArgs, type ServerSettings, serverSettings } from "runsheet/kit/net";
import { credentialsInData, exactInteger, maskData } from "#helpers";
import { type CommandArgs, commandProblem, SCHEMES } from "./arguments.ts";
import { connect, type RedisConnection } from "./connection.ts";

type Step = StepContext<ServerArgs>;

/** Each case has a connection of its own, so that SELECT and MULTI hold for its steps and for no others. */
async function connectionFor(
  settings: ServerSettings,
  step: Step,
): Promise<{ connection: RedisConnection; forget(): void }> {
  const connections = step.state("connections", () => new Map<string, RedisConnection>());
  const key = stringifyJson([settings.url.href, settings.tls]);
  const forget = (): void => void connections.delete(key);
  const known = connections.get(key);
  if (known) return { connection: known, forget };
  const connection = await connect(settings, step);
  connections.set(key, connection);
  step.defer(forget);
  return { connection, forget };
}

export async function command(args: CommandArgs, step: Step): Promise<unknown> {
  const problem = commandProblem(args.command);
  if (problem) throw new ScenarioMistake([problem]);
  const name = String(args.command[0]).toUpperCase();
  const words = args.command.slice(1).map((word) => (word instanceof Uint8Array ? Buffer.from(word) : toText(word)));
  if (name === "AUTH") step.secret(words.at(-1));
  // A key or a field often names the word after it.
  const before = (index: number): string => String(words[index - 1] ?? "");
  step.secret(words.flatMap((word, index) => credentialsInData(word, before(index))));
  const settings = serverSettings("redis", SCHEMES, args, step);
  step.detail("command", () =>
    [name, ...words.map((word, index) => showValue(maskData(word, before(index))))].join(" "),
  );

  const began = performance.now();
  const { connection, forget } = await connectionFor(settings, step);
  let reply: unknown;
  try {
    // In capitals, the name escapes the driver's own reshaping of arguments and replies.
    reply = readReply(
      await connection.wait(connection.client.callBuffer(name, words), `answer ${name}`, settings, step),
    );
  } catch (error) {
    if ((error as { code?: string }).code !== "REDIS_ERROR") forget();
    throw error;
  }
  const failed = Array.isArray(reply) ? reply.find((item) => item instanceof Error) : undefined;
  if (failed) await connection.wait(Promise.reject(failed), `answer ${name}`, settings, step);
  // Cleanup that was deferred earlier would only be queued. Commands keep their order, so the reply is not awaited; it
  // is an error where EXEC has come.
  if (name === "MULTI") step.defer(() => void connection.client.call("DISCARD").catch(() => {}));
  if (name === "HGETALL" && Array.isArray(reply)) reply = pairUp(reply);
  step.secret(credentialsInData(reply));
  step.summary(`${name} (${formatDuration(performance.now() - began)})`);
  step.detail("reply", () => showValue(reply));
  return reply;
}

/** The driver gives text as bytes, and an integer as its digits. */
function readReply(reply: unknown): unknown {
  if (Array.isArray(reply)) return reply.map(readReply);
  if (Buffer.isBuffer(reply)) return isUtf8(reply) ? reply.toString() : reply;
  return typeof reply === "string" ? exactInteger(BigInt(reply)) : reply;
}

function pairUp(items: unknown[]): unknown {
  return Object.fromEntries(
    items.flatMap((item, index) => (index % 2 === 0 ? [[String(item), items[index + 1]]] : [])),
  );
}
