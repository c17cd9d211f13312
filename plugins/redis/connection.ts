import type { Redis } from "ioredis";
import { importPeer, messageOf, ScenarioMistake, type StepContext } from "runsheet/kit";
import { Remote, type ServerSettings, timeLimit } from "runsheet/kit/net";

/** One connection, which never reconnects: that would hide a crash, and lose messages in silence. */
export class RedisConnection {
  readonly client: Redis;
  readonly remote: Remote;
  /** The driver tells a command only that the connection is closed, and gives the reason in an event. */
  #cause: unknown;

  constructor(client: Redis, remote: Remote) {
    this.client = client;
    this.remote = remote;
    client.on("error", (error) => {
      this.#cause ??= error;
    });
  }

  /** Waits for a reply, and words whatever comes in its place. */
  wait<Reply>(
    work: Promise<Reply>,
    awaited: string,
    { timeout }: ServerSettings,
    step: StepContext<unknown>,
  ): Promise<Reply> {
    const worded = work.catch((error) => {
      throw this.#worded(this.#cause ?? error);
    });
    return this.remote.wait(worded, { step, limit: timeLimit(timeout), awaited, giveUp: () => this.close() });
  }

  /** Fails where the driver would only report, as when the database's number is out of range. */
  async open(): Promise<void> {
    await this.client.connect();
    // Any reply shows that the greeting has been answered, and a user may be forbidden to ping.
    await this.client.ping().catch((error) => {
      if (!messageOf(error).startsWith("NOPERM")) throw error;
    });
    if (this.#cause) throw this.#cause;
  }

  close(): void {
    this.client.disconnect();
  }

  #worded(error: unknown): Error {
    const { remote } = this;
    if (/RESP type|Protocol error/.test(messageOf(error))) {
      return remote.error("NETWORK", `${remote.name} answered in another protocol`, { hint: "check the port" });
    }
    if ((error as Error).name !== "ReplyError") return remote.networkError(error);
    const reply = messageOf(error);
    if (/^(NOAUTH|WRONGPASS)/.test(reply)) {
      return remote.error("AUTH", `${remote.name} refused the login: ${reply}`, {
        hint: "check the password in the URL",
      });
    }
    return remote.error("ERROR", `${remote.name} answered with an error: ${reply}`, { fields: { reply } });
  }
}

/** The connection closes at cleanup. */
export async function connect(settings: ServerSettings, step: StepContext<unknown>): Promise<RedisConnection> {
  const { default: library } = await importPeer<{ default: { Redis: typeof Redis } }>("ioredis", step.root);
  const { url, host, username, password, tls } = settings;
  const number = url.pathname.slice(1);
  if (!/^\d*$/.test(number)) {
    throw new ScenarioMistake(`"${number}" is not the number of a database`, {
      hint: "end the URL with /0, or with the port",
      path: ["url"],
    });
  }
  const client = new library.Redis({
    host,
    port: Number(url.port || 6379),
    db: Number(number),
    username,
    password,
    tls: url.protocol === "rediss:" || tls ? { ...tls } : undefined,
    lazyConnect: true,
    retryStrategy: null,
    enableReadyCheck: false,
    disableClientInfo: true,
    connectTimeout: 0,
    disconnectTimeout: 0,
    // The replies are then the same on every version of the server, and large integers stay exact.
    protocol: 2,
    stringNumbers: true,
  });
  const connection = new RedisConnection(client, new Remote("Redis", `Redis at ${url.host}`));
  step.defer(() => connection.close());
  await connection.wait(connection.open(), "accept the connection", settings, step);
  return connection;
}
