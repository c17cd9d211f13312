import type { Agent, ClientRequest } from "node:http";
import type { Socket } from "node:net";
import type { Duplex } from "node:stream";
import { ReuseRecord } from "./reuse.ts";

export interface Connection {
  socket: Socket;
  answers: number;
  idleSince: number;
}

/** Knows only this stream, so that the pool and not Node chooses which connection a request takes. */
export function agentFor(stream: Duplex): Agent {
  // Node takes any object with `addRequest`.
  const addRequest = (request: ClientRequest): void => request.onSocket(stream as Socket);
  return { keepAlive: true, addRequest } as unknown as Agent;
}

/** The HTTP/1.1 connections to one destination. One carries one request at a time, so no case waits behind another. */
export class Pool {
  readonly record = new ReuseRecord();
  readonly #all = new Set<Socket>();
  /** Oldest first. */
  readonly #idle: Connection[] = [];

  get isEmpty(): boolean {
    return this.#all.size === 0;
  }

  adopt(socket: Socket): Connection {
    const connection = { socket, answers: 0, idleSince: 0 };
    this.#all.add(socket);
    socket.once("close", () => {
      this.#all.delete(socket);
      const index = this.#idle.indexOf(connection);
      if (index < 0) return;
      this.#idle.splice(index, 1);
      this.record.closes(performance.now() - connection.idleSince);
    });
    return connection;
  }

  /** An idle connection that suits the request, if there is one. */
  take(isRepeatable: boolean): Connection | undefined {
    const newest = this.#idle.at(-1);
    if (!newest || !isOpen(newest)) return undefined;
    if (isRepeatable || this.#isSafe(newest)) {
      newest.socket.ref();
      return this.#idle.pop();
    }
    // The new connection takes its place. The oldest stays, to show how long the server keeps one.
    if (this.#idle.length > 1) this.#idle.pop()?.socket.destroy();
    return undefined;
  }

  release(connection: Connection): void {
    connection.idleSince = performance.now();
    // Flowing, it drops stray bytes and hears the server close.
    connection.socket.unref().resume();
    if (isOpen(connection)) this.#idle.push(connection);
    else connection.socket.destroy();
  }

  close(): void {
    this.#idle.length = 0;
    for (const socket of this.#all) socket.destroy();
  }

  #isSafe({ idleSince }: Connection): boolean {
    const now = performance.now();
    const oldest = this.#idle[0] as Connection;
    if (isOpen(oldest)) this.record.kept(now - oldest.idleSince);
    return this.record.isSafe(now - idleSince);
  }
}

function isOpen({ socket }: Connection): boolean {
  return socket.writable && socket.readable;
}
