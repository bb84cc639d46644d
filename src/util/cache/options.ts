export interface CacheOptions {
  /** False neither reads nor writes the cache. */
  cache?: boolean;
  cacheDir?: string;
}
