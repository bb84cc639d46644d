import { BackendError } from "./backend.js";

/** A request that was deliberately not sent, as in a dry run. Whatever depends on it is left for a later run. */
export class NotSentError extends BackendError {}
