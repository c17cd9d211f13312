import { type DataPath, isMapping } from "runsheet/kit";
import { valueAt } from "#helpers";
import { type Draft, differences, partsOf, reverted, withValue } from "./draft.ts";
import { holdsHost } from "./hosts.ts";

const MOST_TRIES = 150;
/** A short id that names nothing today may name something when the scenario runs, and be changed or deleted by it. */
const UNLIKELY_ID = { number: 987654321, text: "nosuchid" };

/** Looks for the smallest request that still shows a symptom. `smallest` is good at every moment. */
export class Shrinker {
  smallest: Draft;
  readonly #holds: (draft: Draft) => Promise<boolean>;
  #tries = 0;

  constructor(draft: Draft, holds: (draft: Draft) => Promise<boolean>) {
    this.smallest = draft;
    this.#holds = holds;
  }

  async #adopt(draft: Draft): Promise<boolean> {
    this.#tries++;
    if (this.#tries > MOST_TRIES) return false;
    const isBetter = await this.#holds(draft);
    if (isBetter) this.smallest = draft;
    return isBetter;
  }

  /** Takes back each change that does not matter. Those that are left are to blame. */
  async blame(base: Draft): Promise<void> {
    for (const path of differences(this.smallest, base)) await this.#adopt(reverted(this.smallest, path, base));
    // The fields of one branch can only go together.
    const holders = differences(this.smallest, base).flatMap((path) => (path.length > 2 ? [path.slice(0, -1)] : []));
    for (const path of new Map(holders.map((each) => [String(each), each])).values())
      await this.#adopt(reverted(this.smallest, path, base));
  }

  /** Drops what can go, and makes the rest short and plain. */
  async simplify(path: DataPath = []): Promise<void> {
    const isTaken = this.smallest.slots.some((slot) => "from" in slot && String(slot.path) === String(path));
    const value = valueAt(this.smallest.values, path);
    if (path[0] === "mediaType" || value === undefined) return;
    const before = this.smallest;
    const isRemovable = path[0] === "body" || (path.length > 1 && path[0] !== "path");
    if (isRemovable) await this.#set(path, undefined);
    if (isTaken) return;
    if (path[0] === "path" && path.length === 2)
      await this.#set(path, typeof value === "number" ? UNLIKELY_ID.number : UNLIKELY_ID.text);
    if (this.smallest !== before) return;
    if (typeof value === "string") await this.#text(path, value);
    else if (typeof value === "number") await this.#number(path, value);
    else if (Array.isArray(value)) await this.#bisect(path, value.length, (length) => value.slice(0, length));
    const left = valueAt(this.smallest.values, path);
    if (!isMapping(left) && !Array.isArray(left)) return;
    // From the end, so that taking an item out moves none that is still to come.
    const inner = partsOf(left).filter(([below]) => below.length === 1);
    for (const [below] of inner.reverse()) await this.simplify([...path, ...below]);
  }

  #set(path: DataPath, value: unknown): Promise<boolean> {
    return this.#adopt(withValue(this.smallest, path, value));
  }

  /** Finds the least size that holds, given that `size` does. */
  async #bisect(path: DataPath, size: number, ofSize: (size: number) => unknown): Promise<void> {
    let [low, high] = [0, size];
    while (low < high) {
      const middle = low < 2 ? low : low + Math.floor((high - low) / 2);
      const holds = await this.#set(path, ofSize(middle));
      if (holds) high = middle;
      else low = middle + 1;
    }
  }

  async #number(path: DataPath, value: number): Promise<void> {
    if (!Number.isInteger(value)) await this.#set(path, Math.trunc(value) + 0);
    const isWhole = Number.isInteger(valueAt(this.smallest.values, path));
    if (isWhole) await this.#bisect(path, Math.abs(Math.trunc(value)), (size) => Math.sign(value) * size + 0);
    else if (value !== 0.5) await this.#set(path, 0.5);
  }

  async #text(path: DataPath, text: string): Promise<void> {
    if (holdsHost(text)) {
      // A part of a reserved name may be a real one.
      const plainest = text.includes("://") ? "https://a.invalid" : text.includes("@") ? "a@a.invalid" : "a.invalid";
      if (plainest !== text) await this.#set(path, plainest);
      return;
    }
    const current = (): string[] => [...(valueAt(this.smallest.values, path) as string)];
    const whole = current();
    await this.#bisect(path, whole.length, (length) => whole.slice(0, length).join(""));
    const head = current();
    await this.#bisect(path, head.length, (length) => head.slice(head.length - length).join(""));
    const short = current().join("");
    const plainer = new Set(["a".repeat(current().length), short.replace(/[a-z]/gi, "a")]);
    for (const each of plainer) {
      if (each === short) return;
      const isDone = await this.#set(path, each);
      if (isDone) return;
    }
  }
}
