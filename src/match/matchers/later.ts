// Only a plugin's operator can make a matcher wait. These keep the work synchronous until one does, and in order after.

export type Later<Value> = Value | Promise<Value>;

export function after<Value, Result>(value: Later<Value>, next: (value: Value) => Later<Result>): Later<Result> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** The result for each item, one at a time, up to and including the first that `isLast`. */
export function inTurn<Item, Result>(
  items: readonly Item[],
  work: (item: Item, index: number) => Later<Result>,
  isLast?: (result: Result) => boolean,
): Later<Result[]> {
  const results: Result[] = [];
  const proceed = (): Later<Result[]> => {
    while (results.length < items.length && !(results.length > 0 && isLast?.(results.at(-1) as Result))) {
      const result = work(items[results.length] as Item, results.length);
      if (result instanceof Promise) {
        return result.then((settled) => {
          results.push(settled);
          return proceed();
        });
      }
      results.push(result);
    }
    return results;
  };
  return proceed();
}

/** Work that yields each question, and is given its answer. */
export type Asking<Result> = Generator<Later<boolean>, Result, boolean>;

export function answering<Result>(work: Asking<Result>, answer = false): Later<Result> {
  let step = work.next(answer);
  while (!step.done) {
    const { value } = step;
    if (value instanceof Promise) return value.then((settled) => answering(work, settled));
    step = work.next(value);
  }
  return step.value;
}
