import type { Planting } from "../planting.js";
import type { Site } from "./site.js";

/** Writes the violations of one key of a check table. */
export interface RulePlanter {
  /** For a list whose items forbid something each: those items. Without this, the key is planted once. */
  entriesOf?(list: readonly string[]): string[];
  /** A language in which the entry means nothing gets no violation. */
  plant(sites: readonly Site[], entry: string): Planting[];
  /** What to say when there is none in any language. */
  whyNone: string;
}
