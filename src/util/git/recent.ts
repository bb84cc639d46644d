/**
 * What git said most recently about objects, which never change under their ids. A review asks for the same few trees
 * and files many times, and each question would start a process. The limit keeps a long `watch` from growing.
 */
export class RecentObjects<V> {
  readonly #entries = new Map<string, { value: V; size: number }>();
  #size = 0;

  constructor(readonly limit: number) {}

  get(root: string, id: string): V | undefined {
    return this.#entries.get(`${id} ${root}`)?.value;
  }

  /** Keeps nothing under a name that is not a full id, since that may come to mean another object. */
  set(root: string, id: string, value: V, size: number): void {
    const key = `${id} ${root}`;
    const entry = { value, size: size + key.length };
    if (!/^([0-9a-f]{40}|[0-9a-f]{64})$/.test(id) || entry.size > this.limit || this.#entries.has(key)) return;
    this.#entries.set(key, entry);
    this.#size += entry.size;
    for (const [oldest, { size }] of this.#entries) {
      if (this.#size <= this.limit) break;
      this.#entries.delete(oldest);
      this.#size -= size;
    }
  }
}
