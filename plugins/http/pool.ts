import type { Socket } from "node:net";
import type { Client } from "undici";
import { loadLibrary } from "#helpers";
import { openSocket, type Route } from "./sockets.ts";

// All of undici takes three times as long to load as this part.
const UndiciClient = loadLibrary<typeof Client>("undici/lib/dispatcher/client.js");

export interface Connection {
  client: Client;
  /** Hands it back for the next request on the same route. */
  release(): void;
  destroy(): void;
}

/**
 * undici compiles its WebAssembly parser on the first connection. V8 would then optimise it in the background, and
 * the process cannot exit until that is done, which takes longer than a short run. Dynamic tiering is put back at once,
 * so other modules are optimised as usual; the second flag counts only for a module that was compiled without it.
 */
function withoutWasmOptimiser(compile: () => void): void {
  // A V8 that does not know a flag complains.
  if (Number.parseInt(process.versions.v8, 10) > 13) return void compile();
  const { setFlagsFromString } = loadLibrary<typeof import("node:v8")>("node:v8");
  setFlagsFromString("--no-wasm-dynamic-tiering --no-wasm-tier-up");
  try {
    compile();
  } finally {
    setFlagsFromString("--wasm-dynamic-tiering");
  }
}

/** The run's open connections. One carries one request at a time, so no case waits behind another. */
export class Pool {
  readonly #idle = new Map<string, Connection[]>();
  #parserCompiled = false;

  /** `key` is the same for routes whose connections can stand in for each other. */
  take(key: string, route: Route): Connection {
    return this.#idle.get(key)?.pop() ?? this.#open(key, route);
  }

  /** The pool stays usable, since a cleanup that runs later may still send requests. */
  closeIdle(): void {
    for (const connection of [...this.#idle.values()].flat()) connection.destroy();
    this.#idle.clear();
  }

  #open(key: string, route: Route): Connection {
    let latest: Socket | undefined;
    const track = (socket: Socket): void => {
      latest = socket;
    };
    const client = new UndiciClient(route.origin, {
      // One timer for the whole exchange takes the place of these.
      headersTimeout: 0,
      bodyTimeout: 0,
      maxHeaderSize: 256 * 1024,
      connect: ({ servername }, done) => {
        openSocket(route, servername || undefined, track).then(
          (socket) => this.#handOver(() => done(null, socket)),
          (error: Error) => done(error, null),
        );
      },
    });
    const connection: Connection = {
      client,
      release: () => {
        const idle = this.#idle.get(key);
        if (idle) idle.push(connection);
        else this.#idle.set(key, [connection]);
      },
      destroy: () => {
        void client.destroy();
        latest?.destroy();
      },
    };
    // Each mock has a port of its own, so closed connections would otherwise pile up.
    client.on("disconnect", () => {
      const rest = this.#idle.get(key)?.filter((each) => each !== connection);
      if (rest?.length) this.#idle.set(key, rest);
      else this.#idle.delete(key);
    });
    return connection;
  }

  #handOver(done: () => void): void {
    if (this.#parserCompiled) done();
    else withoutWasmOptimiser(done);
    this.#parserCompiled = true;
  }
}
