/** Keeps the cases that name the same lock from overlapping. */
export class Locks {
  readonly #lastHolders = new Map<string, Promise<unknown>>();

  /** A case joins the queues of all its locks at once, so no two can wait for each other. */
  holding<Result>(names: readonly string[], work: () => Promise<Result>): Promise<Result> {
    if (names.length === 0) return work();
    const done = Promise.allSettled(names.map((name) => this.#lastHolders.get(name))).then(work);
    const released = done.then(
      () => {},
      () => {},
    );
    for (const name of names) this.#lastHolders.set(name, released);
    return done;
  }
}
