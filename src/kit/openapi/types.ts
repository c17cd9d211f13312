import type {
  HeaderList,
  HttpExchange,
  HttpRequestRecord,
  Mapping,
  ModelReference,
  Position,
  Problem,
  ResolvedModel,
} from "runsheet/kit";

/** A schema of the document, read for the way in which its value travels. Resolved on first use. */
export interface ApiModel extends ResolvedModel {
  /** For `fake`, `$model` and `Models`: an absolute file with a `#/pointer`, or else a schema that refers to no file. */
  readonly reference: ModelReference;
}

export type ParameterPlace = "path" | "query" | "header" | "cookie";

/** Also a response's header. */
export interface ApiParameter {
  name: string;
  place: ParameterPlace;
  required: boolean;
  /** With its default filled in: simple, label, matrix, form, spaceDelimited, pipeDelimited, deepObject. */
  style: string;
  explode: boolean;
  allowEmptyValue: boolean;
  /** Set when it is described by `content`. The value is then written in this type, and not in a style. */
  mediaType?: string;
  model?: ApiModel;
  /** Its own, and then its schema's. They may be invalid. */
  examples: unknown[];
}

/** One entry of a `content` mapping. */
export interface ApiMedia {
  /** As written, so perhaps a range or with parameters. */
  mediaType: string;
  model?: ApiModel;
  /** Its own, and then its schema's. They may be invalid. */
  examples: unknown[];
  /** How the fields of a form are written, by name. */
  encoding: Record<string, { contentType?: string; style?: string; explode?: boolean }>;
}

export interface ApiLink {
  name: string;
  /** Absent when the link names none of this document. */
  operation?: ApiOperation;
  /** Constants, or runtime expressions such as `$response.body#/id`, as written. */
  parameters: Mapping;
  requestBody?: unknown;
}

export interface ApiResponse {
  /** Such as "200", "4XX" or "default". */
  status: string;
  headers: ApiParameter[];
  content: ApiMedia[];
  links: ApiLink[];
  /** Marked `x-may-be-empty`. */
  mayBeEmpty: boolean;
}

export interface ApiOperation {
  /** Such as `GET /chats/{id}`. No two operations share one. */
  label: string;
  /** In upper case. */
  method: string;
  /** The template, without a server's prefix, and without the `#` or `?` part that some documents add. */
  path: string;
  /** Its `operationId`. */
  id?: string;
  summary?: string;
  tags: string[];
  deprecated: boolean;
  /** Those that apply to it, with each variable at its default. One may be relative, such as `/v2`. */
  servers: string[];
  /** Its own and its path's. A query that the path's key holds is here too. */
  parameters: ApiParameter[];
  body?: { required: boolean; content: ApiMedia[] };
  responses: ApiResponse[];
  /** Any one entry will do. Each gives the scopes by scheme name; an empty one, or none at all, needs no credentials. */
  security: Record<string, string[]>[];
  /** Where it is written. May parse the file again. */
  locate(): Position;
}

export interface SecurityScheme {
  type: "apiKey" | "http" | "oauth2" | "openIdConnect" | "mutualTLS";
  /** Of `http`, in lower case: basic, bearer, digest. */
  scheme?: string;
  /** Of `apiKey`. */
  place?: ParameterPlace;
  name?: string;
  /** Of `oauth2`, as OpenAPI 3 writes them. */
  flows?: Record<string, { tokenUrl?: string; authorizationUrl?: string; scopes?: Mapping }>;
}

/** A `Problem` whose message stands alone. Its path starts with the place: `["query", "limit"]`, `["body", "id"]`. */
export interface Violation extends Problem {
  /** `credentials` means that the request carried none of those that the operation asks for. */
  kind: "status" | "parameter" | "header" | "media-type" | "body" | "credentials";
  /** The schema's keyword that is broken, if one is. */
  keyword?: string;
}

export interface Judgement {
  /** Absent when the document has none for the request. Nothing was then checked. */
  operation?: ApiOperation;
  /** The documented response that covers the status. */
  documented?: ApiResponse;
  /** What is wrong with the request as it is on the wire, whatever the answer was. */
  request: Violation[];
  response: Violation[];
  /** What the document describes and nothing could check, such as "response body in application/xml". */
  unchecked: { request: string[]; response: string[] };
}

export interface ApiRoute {
  operation: ApiOperation;
  /** Without the server's prefix. */
  path: string;
  /** Of the path's parameters, still encoded. */
  values: HeaderList;
}

export interface JudgeOptions {
  /**
   * Where the API is, in place of its servers. Without it, a path must start as one of the operation's servers does,
   * or with the path of the exchange's own `baseUrl`, if that has one.
   */
  baseUrl?: string;
  /** The operation that was meant, where the path could fit another too. */
  operation?: ApiOperation;
  /** Leaves the request unjudged, which is quicker. */
  responseOnly?: boolean;
}

/** An OpenAPI 3.0 or 3.1 or a Swagger 2.0 document, with the files that it refers to. */
export interface ApiDocument {
  /** Absolute. */
  file: string;
  title: string;
  /** With each variable at its default. */
  servers: string[];
  /** In the document's order. There may be none. */
  operations: ApiOperation[];
  securitySchemes: Record<string, SecurityScheme>;
  /** Whether an origin is that of one of its servers. */
  hasOrigin(origin: string): boolean;
  /** The operations that an encoded path fits, whatever their method, the likeliest first. `baseUrl` is as in `judge`. */
  routes(path: string, baseUrl?: string): ApiRoute[];
  /** Needs no response, so a request can be judged before it is sent. Throws `InvalidInput` for a broken schema. */
  judge(exchange: JudgedExchange, options?: JudgeOptions): Judgement;
}

export type JudgedExchange = Pick<HttpExchange, "response" | "baseUrl"> & { request: HttpRequestRecord };

/** The values of one request, each by its parameter's name. What is left out is not sent. */
export interface RequestValues extends Partial<Record<ParameterPlace, Mapping>> {
  body?: unknown;
  /** Of the body. Default: JSON if the operation takes it, and else its first. */
  mediaType?: string;
}

/** A request in its wire form. */
export interface WrittenRequest {
  method: string;
  /** The encoded path and query, to go after the base URL. */
  target: string;
  /** With Cookie and Content-Type. */
  headers: HeaderList;
  body?: Buffer;
}
