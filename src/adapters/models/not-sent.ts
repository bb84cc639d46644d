import { BackendError } from "./backend.js";

/** A request that was held back, not one that failed. What depends on it waits for another run. */
export class NotSentError extends BackendError {}
