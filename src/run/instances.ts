import { showValue } from "../base/json.ts";
import { isMapping } from "../base/values.ts";
import type { Context } from "../plan/types.ts";
import type { HandOver } from "./frame.ts";

/** The same text for equal inputs, whatever the order of their keys. */
export function inputKey(value: unknown, typeSensitive: boolean): string {
  if (Array.isArray(value)) return `[${value.map((item) => inputKey(item, typeSensitive))}]`;
  if (isMapping(value))
    return `{${Object.keys(value)
      .sort()
      .map((key) => `${showValue(key)}:${inputKey(value[key], typeSensitive)}`)}}`;
  if (value instanceof Uint8Array) return `bytes ${Buffer.from(value).toString("base64")}`;
  return showValue(typeSensitive || typeof value === "object" ? value : String(value));
}

/** What one creation of a context gave. */
export interface Instance {
  value: unknown;
  handOvers: readonly HandOver[];
}

interface Entry {
  result: Promise<Instance>;
  isReady: boolean;
}

/** The cached instances of contexts. Each map is kept in the order of last use. */
export class InstanceCache {
  readonly #instances = new Map<Context, Map<string, Entry>>();
  readonly #created = new Map<string, number>();

  /** `create` is told how many instances this key has had before. A failure is not kept. */
  obtain(
    context: Context,
    key: string,
    create: (earlier: number) => Promise<Instance>,
  ): { result: Promise<Instance>; isNew: boolean } {
    const instances = this.#instances.get(context) ?? new Map<string, Entry>();
    this.#instances.set(context, instances);
    const known = instances.get(key);
    if (known) {
      instances.delete(key);
      instances.set(key, known);
      return { result: known.result, isNew: false };
    }
    const earlier = this.#created.get(`${context.name} ${key}`) ?? 0;
    this.#created.set(`${context.name} ${key}`, earlier + 1);
    const instance = { result: create(earlier), isReady: false };
    instances.set(key, instance);
    instance.result.then(
      () => {
        instance.isReady = true;
        evict(instances, context.maxInstances);
      },
      () => instances.delete(key),
    );
    return { result: instance.result, isNew: true };
  }
}

/** An instance that is still being made stays, or its next user would make a second one beside it. */
function evict(instances: Map<string, Entry>, most: number): void {
  for (const [key, { isReady }] of instances) {
    if (instances.size <= most) return;
    if (isReady) instances.delete(key);
  }
}
