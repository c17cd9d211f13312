import type { InboxBounds, PayloadArgs } from "runsheet/kit/inbox";
import type { ServerArgs } from "runsheet/kit/net";

export const SCHEMES = ["mqtt", "mqtts", "ws", "wss"];

export interface BrokerArgs extends ServerArgs {
  version?: 5 | "3.1.1";
  qos?: 0 | 1 | 2;
  client_id?: string;
}

export interface SubscribeArgs extends BrokerArgs, InboxBounds {
  topic: string | string[];
}

export interface PublishArgs extends BrokerArgs, PayloadArgs {
  topic: string;
  retain?: boolean;
}
