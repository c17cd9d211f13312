/** Does the work once for each key. */
export function cached<Result>(work: (key: string) => Result): (key: string) => Result {
  const results = new Map<string, Result>();
  return (key) => results.get(key) ?? (results.set(key, work(key)).get(key) as Result);
}
