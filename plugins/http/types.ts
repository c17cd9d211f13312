import type { HttpRequestRecord, Mapping, StepContext } from "runsheet/kit";
import type { ConnectionArgs, RequestArgs } from "runsheet/kit/http";

export interface RetryArgs {
  attempts?: number;
  delay?: string;
  backoff?: number;
  max_delay?: string;
  methods?: string[];
}

/** What the config, `http.defaults` and a request may each set. */
export interface SettingsArgs extends ConnectionArgs {
  timeout?: string;
  follow_redirects?: boolean | number;
  retry?: boolean | RetryArgs;
  max_body_size?: string | number;
  http_version?: number | string;
  lenient?: boolean;
  charset?: string;
  parse_json?: boolean;
  contract?: boolean;
}

export interface SendArgs extends SettingsArgs, RequestArgs {
  save_to?: string;
}

export interface GraphqlArgs extends Omit<SettingsArgs, "query"> {
  url: string;
  query: string;
  variables?: Mapping;
  operation_name?: string;
}

export type HttpStep = StepContext<SettingsArgs>;

/** One request on the wire. */
export interface Hop extends HttpRequestRecord {
  /** `https://host:port` */
  origin: string;
  /** Encoded, with the query, exactly as it is sent. */
  path: string;
}
