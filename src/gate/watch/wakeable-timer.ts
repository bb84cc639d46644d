/** Lets a sleeper be woken early. A ring that comes while nobody sleeps is kept for the next sleep. */
export class WakeableTimer {
  #hasRung = false;
  #wake: (() => void) | null = null;

  ring(): void {
    this.#hasRung = true;
    this.#wake?.();
  }

  /** Sleeps for `mostMs`, or for `leastMs` if the bell rings by then, or until `signal` aborts. */
  async sleep(leastMs: number, mostMs: number, signal: AbortSignal): Promise<void> {
    if (signal.aborted) return;
    const start = Date.now();
    await new Promise<void>((resolve) => {
      const end = () => {
        clearTimeout(timer);
        signal.removeEventListener("abort", end);
        resolve();
      };
      let timer = setTimeout(end, mostMs);
      signal.addEventListener("abort", end);
      this.#wake = () => {
        clearTimeout(timer);
        timer = setTimeout(end, Math.max(0, start + Math.min(leastMs, mostMs) - Date.now()));
      };
      if (this.#hasRung) this.#wake();
    });
    this.#wake = null;
    this.#hasRung = false;
  }
}
