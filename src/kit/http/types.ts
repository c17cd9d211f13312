export type Scalar = string | number | bigint | boolean;

/** A list repeats the name. Null and an empty list send nothing, and so remove a default. */
export type Fields = Record<string, Scalar | Scalar[] | null>;

/** One part of a multipart body. */
export interface PartArgs {
  file?: string;
  body?: unknown;
  json?: unknown;
  filename?: string;
  type?: string;
}

/** The arguments that give a body. At most one is given. */
export interface BodyArgs {
  json?: unknown;
  form?: Fields;
  multipart?: Record<string, Scalar | PartArgs | (Scalar | PartArgs)[] | null>;
  body?: unknown;
  file?: string;
}

/** `ca`, `cert` and `key` are PEM text or paths. */
export interface TlsArgs {
  ca?: string;
  cert?: string;
  key?: string;
  passphrase?: string;
  insecure?: boolean;
}

/** What the config, `http.defaults` and any request may each set. */
export interface ConnectionArgs extends TlsArgs {
  base_url?: string;
  headers?: Fields;
  query?: Fields;
  /** One scheme's name, and its argument. */
  auth?: Record<string, unknown> | false | null;
  cookies?: Record<string, Scalar | null>;
  cookie_jar?: boolean;
  proxy?: string | false;
  socket_path?: string | false;
}

/** The arguments that `requestFields` and `bodyFields` describe. */
export interface RequestArgs extends ConnectionArgs, BodyArgs {
  url: string;
}
