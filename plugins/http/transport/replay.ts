import type { ClientRequest } from "node:http";
import type { Socket } from "node:net";
import { Duplex } from "node:stream";

/**
 * Stands in for a socket, so that node:http can read an answer that has begun. It must write the request to do so,
 * and those bytes go nowhere. The socket itself would not do: newer Nodes refuse one that has bytes waiting.
 */
export class Replay extends Duplex {
  readonly #socket: Socket;
  #isFeeding = false;

  constructor(socket: Socket) {
    super({ allowHalfOpen: false });
    this.#socket = socket.pause();
  }

  /** Gives `begun` and then what the socket brings, from when the request is written until its exchange is over. */
  feed(begun: Buffer, outgoing: ClientRequest): void {
    const socket = this.#socket;
    const onData = (bytes: Buffer): void => {
      const wantsMore = this.push(bytes);
      if (!wantsMore) socket.pause();
    };
    const onEnd = (): void => void this.push(null);
    const onError = (error: Error): void => void this.destroy(error);
    const onClose = (): void => {
      // After an end, what is still to be read must not be dropped.
      if (!socket.readableEnded) this.destroy();
    };
    outgoing.once("finish", () => {
      this.#isFeeding = true;
      socket.on("data", onData).on("end", onEnd).on("error", onError).on("close", onClose).resume();
      onData(begun);
    });
    outgoing.once("close", () => {
      this.#isFeeding = false;
      socket.off("data", onData).off("end", onEnd).off("error", onError).off("close", onClose);
    });
  }

  /** How node:http ends a connection that is not to be kept. */
  destroySoon(): void {
    this.end();
    this.#socket.destroySoon();
  }

  override _read(): void {
    if (this.#isFeeding) this.#socket.resume();
  }

  override _write(_chunk: unknown, _encoding: string, done: () => void): void {
    done();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#socket.destroy();
    done(error);
  }
}
