// The cache of an answer folder. A check runs several times over the same code, once for each round of answers, and
// has to write the same requests each time. So it sees only what was stored before its first run. The log's order
// records that: a line for each input when it is first checked, each answer when it is read, and each cache entry.
import { appendFileSync, existsSync, readFileSync, statSync } from "node:fs";
import { type Cache, memoryCache } from "../../util/cache/cache.js";
import { isRecord } from "../../util/collections.js";
import { MIB, writeAtomically } from "../../util/files.js";
import { tryJson } from "../../util/json.js";

/** Past this size the history starts again, which costs one full reading. */
const HISTORY_LIMIT = 64 * MIB;

export class AnswerHistory {
  #lines?: Set<string>;
  #unwritten = "";
  #hasAnswers = false;

  /** `digestOfAnswer` gives the digest of an answer as it is in the folder now. */
  constructor(
    readonly file: string,
    readonly digestOfAnswer: (name: string) => string | undefined,
    readonly isReadOnly = false,
  ) {}

  recordAnswer(name: string, digest: string): void {
    this.#hasAnswers = true;
    this.#append({ answer: name, digest });
  }

  /** The cache for a check of this input. */
  cacheFor(input: string): Cache {
    const start = this.#append({ input });
    const cache = memoryCache();
    for (const line of this.#read()) {
      if (line === start) break;
      const entry = tryJson(line);
      if (isRecord(entry) && typeof entry.key === "string") cache.set(entry.key, entry.value);
    }
    const set = (key: string, value: unknown) => {
      cache.set(key, value);
      this.#append({ key, value });
    };
    return { get: cache.get, set };
  }

  #append(record: object): string {
    const line = JSON.stringify(record);
    const lines = this.#read();
    if (lines.has(line)) return line;
    lines.add(line);
    this.#unwritten += `${line}\n`;
    // Until something is answered there is nothing to remember, and the folder may not exist.
    if (!this.#hasAnswers && !existsSync(this.file)) return line;
    this.#write(() => appendFileSync(this.file, this.#unwritten, { mode: 0o600 }));
    this.#unwritten = "";
    return line;
  }

  /** Everything after an answer that was since corrected or deleted may rest on it, and is forgotten. */
  #read(): Set<string> {
    if (this.#lines) return this.#lines;
    this.#lines = new Set();
    const stats = existsSync(this.file) ? statSync(this.file) : undefined;
    if (!stats?.isFile()) return this.#lines;
    const all =
      stats.size > HISTORY_LIMIT ? ["too large"] : readFileSync(this.file, "utf8").split("\n").filter(Boolean);
    const firstStale = all.findIndex((line) => {
      const record = tryJson(line);
      if (!isRecord(record)) return true;
      return typeof record.answer === "string" && this.digestOfAnswer(record.answer) !== record.digest;
    });
    const kept = firstStale < 0 ? all : all.slice(0, firstStale);
    if (firstStale >= 0) this.#write(() => writeAtomically(this.file, kept.map((line) => `${line}\n`).join(""), 0o600));
    this.#lines = new Set(kept);
    return this.#lines;
  }

  #write(action: () => void): void {
    try {
      if (!this.isReadOnly) action();
    } catch {
      // A folder that cannot be written to still has its answers. A later edit is then read in full.
    }
  }
}
