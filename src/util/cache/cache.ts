/**
 * Values stored under a digest of everything they depend on. A value comes back exactly as it was stored, or not at
 * all, so the caller that made the key knows its type. Nothing here throws: a cache that fails only costs time.
 */
export interface Cache {
  get<T>(key: string): T | undefined;
  set(key: string, value: unknown): void;
  /** Where what a check may read back depends on what it checks: the cache to use for the input with this digest. */
  forInput?(input: string): Cache;
}

/** Keeps values for one run. */
export function memoryCache(): Cache {
  const entries = new Map<string, string>();
  return {
    get<T>(key: string) {
      const json = entries.get(key);
      return json === undefined ? undefined : (JSON.parse(json) as T);
    },
    set(key, value) {
      entries.set(key, JSON.stringify(value));
    },
  };
}
