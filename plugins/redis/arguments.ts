import { type Problem, showValue } from "runsheet/kit";
import type { InboxBounds } from "runsheet/kit/inbox";
import type { ServerArgs } from "runsheet/kit/net";
import { asList } from "#helpers";

export const SCHEMES = ["redis", "rediss"];

export interface CommandArgs extends ServerArgs {
  command: unknown[];
}

export interface SubscribeArgs extends ServerArgs, InboxBounds {
  channel?: string | string[];
  pattern?: string | string[];
}

export function commandProblem(command: readonly unknown[]): Problem | undefined {
  const [name] = command;
  if (typeof name !== "string" || /^[\w.]+\s/.test(name)) {
    return {
      message: "the command's name must be one word",
      hint: "write each word as an item: [GET, key]",
      path: ["command", 0],
    };
  }
  if (/^([ps]?(un)?subscribe|monitor)$/i.test(name)) {
    return { message: `${name} has no single reply`, hint: "use redis.subscribe and receive", path: ["command", 0] };
  }
  const gap = command.indexOf(null);
  if (gap < 0) return undefined;
  return { message: "Redis has no null to send", hint: 'for the word, write "null"', path: ["command", gap] };
}

export function channelProblem({ channel, pattern }: SubscribeArgs): Problem | undefined {
  if (channel === undefined && pattern === undefined)
    return { message: "there is nothing to subscribe to", hint: 'give "channel" or "pattern"' };
  const starred = asList(channel).find((name) => typeof name === "string" && name.includes("*"));
  if (starred === undefined) return undefined;
  return {
    message: "a channel's name has no wildcards, so this would hear no other channel",
    hint: `write { pattern: ${showValue(starred)} }; in a pattern, \\* is the star itself`,
    path: ["channel"],
  };
}
