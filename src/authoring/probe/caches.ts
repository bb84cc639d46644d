// A probe reads what real checks have cached, and writes nothing that one of them could read.
import { type Cache, memoryCache } from "../../util/cache/cache.js";
import { digestOf } from "../../util/digest.js";

/** Keeps what is written in memory. */
export function scratchCache(real: Cache): Cache {
  const own = memoryCache();
  return { get: <T>(key: string) => own.get<T>(key) ?? real.get<T>(key), set: own.set };
}

/** Keeps what is written for the next probe, under keys that no check computes. */
export function probeCache(real: Cache): Cache {
  const ownKey = (key: string) => digestOf("probe", key);
  return {
    get: <T>(key: string) => real.get<T>(ownKey(key)) ?? real.get<T>(key),
    set: (key, value) => real.set(ownKey(key), value),
  };
}
