import type { StepContext } from "runsheet/kit";
import { type Connection, type Database, succeedsSoon } from "./connection.ts";

type Step = StepContext<unknown>;

/** The run's connections. A case keeps the one it is given, so that a transaction can span its steps. */
class Pool {
  readonly #idle = new Map<string, Connection[]>();
  readonly #open = new Set<Connection>();
  readonly #abandoned: Promise<unknown>[] = [];

  take({ key, connect, isInMemory }: Database): Connection {
    const idle = this.#idle.get(key)?.filter(({ broken }) => !broken) ?? [];
    const connection = idle.pop() ?? connect();
    this.#idle.set(key, isInMemory ? [connection] : idle);
    this.#open.add(connection);
    return connection;
  }

  async giveBack({ key, isInMemory }: Database, connection: Connection): Promise<void> {
    if (!this.#open.has(connection) || isInMemory) return;
    const isClean = !connection.broken && (await succeedsSoon(connection.reset()));
    if (isClean) this.#idle.set(key, [...(this.#idle.get(key) ?? []), connection]);
    else await this.#close(connection);
  }

  abandon(connection: Connection): void {
    if (!this.#open.has(connection)) return;
    this.#open.delete(connection);
    this.#abandoned.push(connection.abandon());
  }

  /** Until then, a query that timed out may still hold its locks. */
  async settle(): Promise<void> {
    await Promise.all(this.#abandoned);
  }

  async closeAll(): Promise<void> {
    this.#idle.clear();
    await Promise.all([...[...this.#open].map((connection) => this.#close(connection)), this.settle()]);
  }

  #close(connection: Connection): Promise<unknown> {
    this.#open.delete(connection);
    return connection.close();
  }
}

export interface Lease {
  connection: Connection;
  /** Gives up a connection that is lost or stuck. The case's next query gets another. */
  drop(): void;
  /**
   * Call it when a transaction has begun. The rollback then comes before any cleanup that was deferred earlier, which
   * would otherwise run inside the transaction and be undone with it.
   */
  deferRollback(step: Step): void;
}

/** This case's connection to a database. Cleanup rolls back what is left open, and hands it on. */
export async function lease(database: Database, step: Step): Promise<Lease> {
  const pool = await step.shared("pool", ({ defer }) => {
    const created = new Pool();
    defer(() => created.closeAll());
    return created;
  });
  const leases = step.state("leases", () => new Map<string, Lease>());
  const known = leases.get(database.key);
  if (known) return known;
  await pool.settle();
  const connection = pool.take(database);
  const forget = (): void => {
    if (leases.get(database.key) === created) leases.delete(database.key);
  };
  const created: Lease = {
    connection,
    drop() {
      forget();
      pool.abandon(connection);
    },
    deferRollback(current) {
      current.defer(async () => {
        if (leases.get(database.key) !== created) return;
        if (database.isInMemory) await connection.rollBack();
        // A connection that is given up takes its transaction with it.
        else if (!(await succeedsSoon(connection.rollBack()))) created.drop();
      });
    },
  };
  leases.set(database.key, created);
  step.defer(() => {
    forget();
    return pool.giveBack(database, connection);
  });
  return created;
}
