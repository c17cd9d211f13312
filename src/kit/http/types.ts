import type { HeaderList, HttpRequestRecord, Mapping, StepContext } from "runsheet/kit";

export type Scalar = string | number | bigint | boolean;

/** A list repeats the name. Null and an empty list send nothing, and so remove a default. */
export type Fields = Record<string, Scalar | Scalar[] | null>;

export interface Auth {
  basic?: { username: Scalar; password: Scalar };
  bearer?: Scalar;
}

export interface RetryArgs {
  attempts?: number;
  delay?: string;
  backoff?: number;
  max_delay?: string;
  methods?: string[];
}

/** What the config, `http.defaults` and a request may each set. */
export interface SettingsArgs {
  base_url?: string;
  headers?: Fields;
  query?: Fields;
  auth?: Auth | false | null;
  cookies?: Record<string, Scalar | null>;
  cookie_jar?: boolean;
  timeout?: string;
  follow_redirects?: boolean | number;
  retry?: boolean | RetryArgs;
  max_body_size?: string | number;
  ca?: string;
  cert?: string;
  key?: string;
  passphrase?: string;
  insecure?: boolean;
  proxy?: string | false;
  contract?: boolean;
}

export interface PartArgs {
  file?: string;
  body?: unknown;
  json?: unknown;
  filename?: string;
  type?: string;
}

export interface BodyArgs {
  json?: unknown;
  form?: Fields;
  multipart?: Record<string, Scalar | PartArgs | (Scalar | PartArgs)[] | null>;
  body?: unknown;
  file?: string;
}

export interface RequestArgs extends SettingsArgs, BodyArgs {
  url: string;
}

export interface GraphqlArgs extends Omit<SettingsArgs, "query"> {
  url: string;
  query: string;
  variables?: Mapping;
  operation_name?: string;
}

export type HttpStep = StepContext<SettingsArgs>;

export interface Target {
  /** `https://host:port` */
  origin: string;
  /** Encoded, with the query, exactly as it is sent. */
  path: string;
}

/** One request on the wire. */
export interface Hop extends Target, HttpRequestRecord {
  headers: HeaderList;
}
