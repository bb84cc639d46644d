import { onExit } from "signal-exit";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/**
 * Runs a blocking clean-up if this process exits, crashes or dies of a signal, and gives a function to cancel it.
 * A signal that another listener handles does not end the process, and runs nothing.
 */
export function atExit(cleanUp: () => void, { last = false } = {}): () => void {
  const earlier = new Set(SIGNALS.flatMap((signal) => process.listeners(signal)));
  const unregister = onExit(cleanUp, { alwaysLast: last });
  // signal-exit ends the process when it finds no other listener. A `once` listener that ran before it is gone by then.
  for (const signal of SIGNALS) {
    for (const added of process.listeners(signal).filter((listener) => !earlier.has(listener))) {
      process.prependListener(signal, added).removeListener(signal, added);
    }
  }
  // A signal that came during blocking work is only queued, and would be lost with the last listener.
  return () => void setImmediate(() => setImmediate(unregister));
}
