import { createRequire } from "node:module";

/** Loads a package on first need. A run that finds everything in the cache loads no parser at all. */
export const load = createRequire(import.meta.url);
