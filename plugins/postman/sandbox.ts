import type { EventEmitter } from "node:events";
import { promisify } from "node:util";
import { importPeer, type Mapping, type StepContext } from "runsheet/kit";

/** The part of postman-sandbox that is used here. Its own types are those of the scripts. */
export interface Sandbox extends EventEmitter {
  execute(event: Mapping, options: Mapping, done: (error: unknown, result?: Mapping) => void): void;
  dispatch(event: string, ...args: unknown[]): void;
  dispose(done: () => void): void;
}

interface SandboxLibrary {
  default: { createContext(options: Mapping, done: (error: Error | null, sandbox: Sandbox) => void): void };
}

interface Pool {
  all: Set<Sandbox>;
  idle: Sandbox[];
}

function close(sandbox: Sandbox): Promise<void> {
  return new Promise((resolve) => sandbox.dispose(resolve));
}

/**
 * Lends a sandbox for one script. Starting one is slow, so it is kept for the next, which then sees the globals that
 * this script made, as it would in Postman. One whose script was cut short is thrown away.
 */
export async function withSandbox<Result>(
  step: StepContext,
  work: (sandbox: Sandbox) => Promise<Result>,
): Promise<Result> {
  const pool = await step.shared("sandboxes", (run): Pool => {
    const all = new Set<Sandbox>();
    run.defer(() => Promise.all([...all].map(close)));
    return { all, idle: [] };
  });
  const sandbox = pool.idle.pop() ?? (await start(step.root));
  pool.all.add(sandbox);
  const stopListening = step.onAbort(() => {
    pool.all.delete(sandbox);
    void close(sandbox);
  });
  try {
    step.signal.throwIfAborted();
    return await work(sandbox);
  } finally {
    stopListening();
    if (pool.all.has(sandbox)) pool.idle.push(sandbox);
  }
}

async function start(root: string): Promise<Sandbox> {
  const library = (await importPeer<SandboxLibrary>("postman-sandbox", root)).default;
  return promisify(library.createContext.bind(library))({});
}
