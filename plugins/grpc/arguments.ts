import type { Problem } from "runsheet/kit";
import type { Fields } from "runsheet/kit/http";
import type { InboxBounds } from "runsheet/kit/inbox";
import type { TlsArgs } from "runsheet/kit/net";

export const PEERS = ["@grpc/grpc-js", "protobufjs"];

/** What a step and `[plugins.grpc]` may each set. */
export interface GrpcSettings extends TlsArgs {
  address?: string;
  proto?: string | string[];
  import_paths?: string | string[];
  metadata?: Fields;
  tls?: boolean;
  timeout?: string;
}

export interface CallArgs extends GrpcSettings, InboxBounds {
  method: string;
  message?: unknown;
  messages?: unknown[];
}

export interface SendArgs {
  to?: unknown;
  message?: unknown;
  timeout?: string;
}

export function argumentProblem(args: CallArgs, options: GrpcSettings): Problem | undefined {
  if ((args.address ?? options.address) === undefined) {
    return { message: "no server is named", hint: 'give "address", or set address in [plugins.grpc], as host:port' };
  }
  if (!("message" in args && "messages" in args)) return undefined;
  return { message: '"message" and "messages" are both given', hint: "keep one", path: ["messages"], target: "key" };
}
