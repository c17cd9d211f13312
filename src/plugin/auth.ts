import type { JsonSchema } from "../match/types.ts";
import type { HttpRequestRecord, HttpResponseRecord } from "./http-exchange.ts";
import type { StepContext } from "./step.ts";

/** A way to log in that a plugin adds to `auth`. */
export interface AuthScheme<Argument = unknown> {
  description: string;
  /** Checks the scheme's argument. */
  schema?: JsonSchema;
  /** Changes the request's headers or URL in place, just before each time it is sent to its own origin. */
  apply(request: HttpRequestRecord, argument: Argument, step: StepContext<unknown>): void | Promise<void>;
  /** Is told of a 401 to a request that `apply` changed. True has the request sent again, once, through `apply`. */
  challenge?(response: HttpResponseRecord, argument: Argument, step: StepContext<unknown>): boolean | Promise<boolean>;
}
