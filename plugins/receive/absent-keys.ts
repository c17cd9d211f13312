import { isMapping, type Mapping, type Matcher } from "runsheet/kit";
import { mapValues } from "#helpers";

export interface AbsentKey {
  key: string;
  holder: Mapping;
}

/**
 * The keys that a matcher looks for in vain, at any depth. Its problems would not name those under `$any_of` or
 * `$contains`, so it is given a copy of the data that notes them.
 */
export async function absentKeys(matcher: Matcher, data: Mapping): Promise<AbsentKey[]> {
  const absent: AbsentKey[] = [];
  const watched = (holder: unknown): unknown => {
    if (Array.isArray(holder)) return holder.map(watched);
    if (!isMapping(holder)) return holder;
    return new Proxy(mapValues(holder, watched), {
      getOwnPropertyDescriptor(copy, key) {
        if (typeof key === "string" && !Object.hasOwn(copy, key)) absent.push({ key, holder });
        return Reflect.getOwnPropertyDescriptor(copy, key);
      },
    });
  };
  // What it throws, it will throw again at a real message.
  await matcher(watched(data)).catch(() => []);
  return absent;
}
