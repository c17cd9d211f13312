import type { SharedContext } from "runsheet/kit";
import type { HttpStep, RequestArgs } from "runsheet/kit/http";
import { draftRequest, settingsFor } from "runsheet/kit/http";
import { Call, type HttpResult } from "./call.ts";
import { Network } from "./network.ts";

export interface HttpClient {
  send(method: string, args: RequestArgs, step: HttpStep): Promise<HttpResult>;
}

export function createClient(run: SharedContext): HttpClient {
  const network = new Network();
  run.defer(() => network.pool.closeIdle());
  return {
    send(method, args, step) {
      const settings = settingsFor(args, step);
      return new Call(network, draftRequest(method, args, settings, step), settings, step).run();
    },
  };
}
