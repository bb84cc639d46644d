/** A sleep that can be ended early. A `wake` that comes between two sleeps applies to the next one. */
export class WakeableTimer {
  #isWakePending = false;
  #onWake: (() => void) | null = null;

  wake(): void {
    this.#isWakePending = true;
    this.#onWake?.();
  }

  /**
   * Sleeps for `mostMs`, or until `wake` is called but at least for `leastMs`. An abort of `signal` ends it at once.
   */
  async sleep(minMs: number, maxMs: number, signal: AbortSignal): Promise<void> {
    if (signal.aborted) return;
    const start = Date.now();
    await new Promise<void>((resolve) => {
      const end = () => {
        clearTimeout(timer);
        signal.removeEventListener("abort", end);
        resolve();
      };
      let timer = setTimeout(end, maxMs);
      signal.addEventListener("abort", end);
      this.#onWake = () => {
        clearTimeout(timer);
        timer = setTimeout(end, Math.max(0, start + Math.min(minMs, maxMs) - Date.now()));
      };
      if (this.#isWakePending) this.#onWake();
    });
    this.#onWake = null;
    this.#isWakePending = false;
  }
}
