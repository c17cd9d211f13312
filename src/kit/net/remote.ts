import { ActionError, duration, formatDuration, messageOf, parseDuration, type StepContext } from "runsheet/kit";

const DEFAULT_TIMEOUT = "30s";

/** The schema of a `timeout` argument. */
export const timeoutField = duration(
  `How long to wait for the server. 0s means no limit. Default: ${DEFAULT_TIMEOUT}.`,
);

/** One allowance of time, which several waits in a step may share. */
export interface TimeLimit {
  /** 0 means none. */
  milliseconds: number;
  /** By `performance.now()`. */
  endsAt: number;
}

/** A limit that starts now. Takes a duration, or milliseconds. */
export function timeLimit(timeout: string | number = DEFAULT_TIMEOUT): TimeLimit {
  const milliseconds = typeof timeout === "number" ? timeout : parseDuration(timeout);
  return { milliseconds, endsAt: performance.now() + milliseconds };
}

interface ErrorDetails {
  hint?: string;
  fields?: Record<string, unknown>;
}

const TRUST_HINT = 'name its authority with "ca", or accept any certificate with "insecure: true"';

/** Tried in order against an error's code and message, since some drivers keep only the message. */
const NETWORK_ERRORS: readonly [sign: RegExp, kind: string, wording: string, hint?: string][] = [
  [/ECONNREFUSED/, "REFUSED", "refused the connection", "check that it is running, and on this port"],
  [/ENOTFOUND|EAI_|Name resolution failed/, "DNS", "has a host name that was not found", "check its spelling"],
  [/E(HOST|NET)(UNREACH|DOWN)|EADDRNOTAVAIL|ENOENT/, "UNREACHABLE", "cannot be reached"],
  [/ETIMEDOUT/, "TIMEOUT", "did not answer"],
  [/wrong.version.number|packet.length.too.long|does not support (SSL|secure)/i, "TLS", "does not speak TLS"],
  [/alert.(certificate|bad.cert|unknown.ca)/i, "TLS", "wants a client certificate", 'give one with "cert" and "key"'],
  [/certificate|_CERT/, "TLS", "has a certificate that is not trusted", TRUST_HINT],
  [/ERR_SSL_/, "TLS", "failed the TLS handshake"],
  [
    /ECONNRESET|ECONNABORTED|EPIPE|connection (is |was )?(closed|lost|dropped|terminated)/i,
    "RESET",
    "closed the connection",
    "see whether it crashed or was stopped",
  ],
];

/** A server that a step speaks to. Words its errors, and gives them codes such as `REDIS_REFUSED`. */
export class Remote {
  readonly #protocol: string;
  /** As messages name it: `the Redis server at 127.0.0.1:6379`. It must hold no password. */
  readonly name: string;

  /** `protocol` is a word such as `Redis`, which starts each error's name and code. */
  constructor(protocol: string, name: string) {
    this.#protocol = protocol;
    this.name = name;
  }

  error(kind: string, message: string, details: ErrorDetails = {}): ActionError {
    const code = `${this.#protocol.toUpperCase()}_${kind}`;
    return new ActionError(message, { name: `${this.#protocol}Error`, code, ...details });
  }

  /** What a socket or a driver threw, in plain words. */
  networkError(thrown: unknown): ActionError {
    if (ActionError.is(thrown)) return thrown;
    // A name with several addresses fails once for each.
    const cause = thrown instanceof AggregateError ? (thrown.errors[0] ?? thrown) : thrown;
    const said = messageOf(cause).trim();
    const signs = `${(cause as NodeJS.ErrnoException | undefined)?.code} ${said}`;
    const known = NETWORK_ERRORS.find(([sign]) => sign.test(signs));
    if (!known) return this.error("NETWORK", `the connection to ${this.name} failed: ${said}`);
    const [, kind, wording, hint] = known;
    return this.error(kind, `${this.name} ${wording}${kind === "TLS" ? ` (${said})` : ""}`, { hint });
  }

  /**
   * Waits for some work, unless the limit passes or the step is aborted first. Then `giveUp` is called, and must end the
   * work. `awaited` completes "did not ...".
   */
  wait<Value>(
    work: Promise<Value>,
    options: { step: StepContext<unknown>; limit: TimeLimit; awaited: string; giveUp(): void },
  ): Promise<Value> {
    const { step, limit, awaited, giveUp } = options;
    return new Promise((resolve, reject) => {
      const stop = (reason: Error): void => {
        clearTimeout(timer);
        reject(reason);
        giveUp();
      };
      const expire = (): void => {
        stopListening();
        const message = `${this.name} did not ${awaited} within ${formatDuration(limit.milliseconds)}`;
        stop(this.error("TIMEOUT", message, { hint: 'raise "timeout" if it needs longer' }));
      };
      const timer =
        limit.milliseconds > 0 ? setTimeout(expire, Math.max(0, limit.endsAt - performance.now())) : undefined;
      const stopListening = step.onAbort(stop);
      work.then(resolve, reject).finally(() => {
        clearTimeout(timer);
        stopListening();
      });
    });
  }
}
