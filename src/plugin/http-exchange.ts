/** In the order and spelling in which they were sent. A name may repeat. */
export type HeaderList = [name: string, value: string][];

export interface HttpRequestRecord {
  method: string;
  /** Absolute and encoded, with its query. */
  url: string;
  headers: HeaderList;
  body?: Buffer;
}

export interface HttpResponseRecord {
  status: number;
  statusText: string;
  /** 1, 1.1 or 2. */
  httpVersion?: number;
  headers: HeaderList;
  /** With any content encoding undone. */
  body: Buffer;
  /** The body in its declared charset. */
  text: string;
  /** The body went to a file, so `body` and `text` are empty. */
  streamed?: boolean;
}

/** One request on the wire: each redirect hop and each retry is an exchange of its own. Not yet redacted. */
export interface HttpExchange {
  request: HttpRequestRecord;
  /** Absent when no response came. */
  response?: HttpResponseRecord;
  error?: { code: string; message: string };
  /**
   * The whole path with each templated value named after its expression: `/v1/chats/{chat_id}/messages`.
   * Absent when no value was templated into the path, and on a hop that followed a redirect.
   */
  pathTemplate?: string;
  /** The `base_url` that was set for the request, if any. */
  baseUrl?: string;
  /** Milliseconds since the epoch. */
  startedAt: number;
  durationMs: number;
  /** The request is about to be sent again, so the step will not see this outcome. */
  retried: boolean;
  /** False when the request opted out of contract checks. */
  contract: boolean;
}
