import { isIP } from "node:net";
import { checkServerIdentity, createSecureContext } from "node:tls";
import type * as Grpc from "@grpc/grpc-js";
import { importPeer, type Mapping, ScenarioMistake, type StepContext } from "runsheet/kit";
import { Remote, readTls, timeLimit } from "runsheet/kit/net";
import type { GrpcSettings } from "./arguments.ts";
import { metadataOf, readMetadata } from "./metadata.ts";

type Step = StepContext<GrpcSettings>;

export type RawCall = Grpc.ClientDuplexStream<Buffer, Buffer>;

export interface CallEnd {
  status: string;
  details: string;
  trailers: Mapping;
}

const LARGEST_REPLY = 64 * 2 ** 20;
/** What the library says when it makes up a status, because the connection failed. A server's own status is a result. */
const CONNECTION_FAILED =
  /^(No connection established|Name resolution failed|Connection dropped|Failed to start HTTP\/2|Received RST_STREAM|(read|write) E[A-Z]+$|Write error|Call cancelled$|Stream refused)/;

const unchanged = (bytes: Buffer): Buffer => bytes;

/** One step's connection. Every call on it is made as a two-way stream of bytes, which on the wire all four kinds are. */
export class Channel {
  readonly remote: Remote;
  readonly metadata: Grpc.Metadata;
  readonly #timeout: string | undefined;
  readonly #isSecure: boolean;
  readonly #grpc: typeof Grpc;
  readonly #client: Grpc.Client;
  readonly #step: Step;
  readonly #calls: RawCall[] = [];

  static async open(args: GrpcSettings, step: Step): Promise<Channel> {
    const { default: grpc } = await importPeer<{ default: typeof Grpc }>("@grpc/grpc-js", step.root);
    return new Channel(grpc, args, step);
  }

  private constructor(grpc: typeof Grpc, args: GrpcSettings, step: Step) {
    const { options } = step;
    const address = args.address ?? options.address ?? "";
    const [, scheme = "", target] =
      /^(?:(grpcs?|https?):\/\/)?((?:[\w.-]+|\[[\da-f:.]+\])(?::\d+)?|unix:.+?)\/?$/i.exec(address) ?? [];
    if (!target)
      throw new ScenarioMistake("the address is not a host and a port", { hint: "write host:port", path: ["address"] });
    // The config's credentials belong to the config's server.
    const defaults = options.address === undefined || options.address === address ? options : {};
    const files = readTls(args, defaults, step);
    const isSecure = args.tls ?? defaults.tls ?? (scheme.endsWith("s") || files !== undefined);
    const { rejectUnauthorized = true, ...pems } = files ?? {};
    const host = target.replace(/^unix:.*/, "localhost").replace(/^\[|\]?(:\d+)?$/g, "");
    const credentials = isSecure
      ? grpc.credentials.createFromSecureContext(createSecureContext(pems), {
          rejectUnauthorized,
          checkServerIdentity: (_name, certificate) => checkServerIdentity(host, certificate),
        })
      : grpc.credentials.createInsecure();
    this.#grpc = grpc;
    this.#isSecure = isSecure;
    this.#step = step;
    this.remote = new Remote("Grpc", `the gRPC server at ${target}`);
    this.metadata = metadataOf(new grpc.Metadata(), [defaults.metadata, args.metadata], step);
    this.#timeout = args.timeout ?? options.timeout;
    this.#client = new grpc.Client(target, credentials, {
      // The library would send an IP address as the server's name, which TLS forbids.
      ...(isSecure && isIP(host) !== 0 && { "grpc.ssl_target_name_override": "localhost" }),
      // A shared connection would still be backing off from an earlier step's failure.
      "grpc.use_local_subchannel_pool": 1,
      "grpc.enable_retries": 0,
      "grpc.enable_http_proxy": 0,
      "grpc.enable_channelz": 0,
      "grpc.service_config_disable_resolution": 1,
      "grpc.max_receive_message_length": LARGEST_REPLY,
    });
  }

  /** `ended` rejects if the connection fails, and settles only after the last reply. */
  start(method: string, onReply: (bytes: Buffer) => void): { call: RawCall; ended: Promise<CallEnd> } {
    const call = this.#client.makeBidiStreamRequest(`/${method}`, unchanged, unchanged, this.metadata.clone());
    this.#calls.push(call);
    // The status says all that the error does.
    call.on("data", onReply).on("error", () => {});
    const status = new Promise<Grpc.StatusObject>((resolve) => call.on("status", resolve));
    const drained = new Promise((resolve) => call.on("end", resolve));
    const ended = Promise.all([status, drained]).then(([{ code, details, metadata }]) => {
      const trailers = readMetadata(metadata);
      // A gateway passes on such words about its own connections, but the library makes up no trailers.
      const isFromServer = code === 0 || Object.keys(trailers).length > 0;
      if (!isFromServer && CONNECTION_FAILED.test(details)) throw this.#connectionError(details);
      return {
        status: this.#grpc.status[code] ?? String(code),
        details: code === 0 && details === "OK" ? "" : details,
        trailers,
      };
    });
    return { call, ended };
  }

  /** Makes a whole call. */
  async exchange(
    method: string,
    requests: readonly Buffer[],
  ): Promise<CallEnd & { replies: Buffer[]; metadata: Mapping }> {
    const replies: Buffer[] = [];
    let metadata: Mapping = {};
    let size = 0;
    const { call, ended } = this.start(method, (bytes) => {
      size += bytes.length + 100;
      if (size <= 2 * LARGEST_REPLY) replies.push(bytes);
      else call.cancel();
    });
    call.on("metadata", (headers) => {
      metadata = readMetadata(headers);
    });
    for (const request of requests) call.write(request);
    call.end();
    const end = await this.wait(ended, method.startsWith("grpc.reflection.") ? "describe itself" : `finish ${method}`);
    if (size <= 2 * LARGEST_REPLY) return { ...end, replies, metadata };
    throw this.remote.error("TOO_LARGE", `${method} sent more than a result can hold`, {
      hint: "use grpc.open and receive",
    });
  }

  wait<Value>(work: Promise<Value>, awaited: string): Promise<Value> {
    return this.remote.wait(work, {
      step: this.#step,
      limit: timeLimit(this.#timeout),
      awaited,
      giveUp: () => this.close(),
    });
  }

  /** Resolves once a call has a connection, and never if there is none. */
  connected(): Promise<void> {
    return new Promise((resolve) => this.#client.waitForReady(Number.POSITIVE_INFINITY, (error) => error ?? resolve()));
  }

  close(): void {
    for (const call of this.#calls.splice(0)) call.cancel();
    this.#client.close();
  }

  #connectionError(details: string): Error {
    const isCutOff = !/^(No connection|Name resolution)/.test(details);
    const cause = details.replace(
      /^No connection established\. Last error: (Error: )?|( \(\d{4}-[^)]*Z\))?\.?( Resolution note.*)?$/gs,
      "",
    );
    const error = this.remote.networkError(new Error(isCutOff ? "connection lost" : cause));
    if (error.code !== "GRPC_NETWORK") return error;
    return this.remote.error("NETWORK", error.message, {
      hint: `check that it speaks gRPC, and whether it wants "tls: ${!this.#isSecure}"`,
    });
  }
}
