// A forge as the rest of the product sees it.
import type { ForgeClient } from "./client.js";
import type { ForgeDefinition } from "./definition.js";
import type { ForgeLocation } from "./location.js";

export type { PinnedPull, Pull, Retarget, Review } from "./pull.js";

/** One repository on a forge. `openForge` and `connectForge` create it. */
export interface Forge extends ForgeClient {
  location: ForgeLocation;
  /** The facts about this kind of forge. Read these instead of testing `location.kind`. */
  definition: ForgeDefinition;
  hasToken: boolean;
  /** How many requests this connection has sent, retries included. */
  requestCount(): number;
  /** The value of the Authorization header for git over HTTP. Null without a token. */
  gitAuthorization: string | null;
}
