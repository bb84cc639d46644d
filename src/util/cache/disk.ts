import { appendFileSync, existsSync, readdirSync, readFileSync, rmSync, statSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { sum } from "../collections.js";
import { sha256 } from "../digest.js";
import { messageOf } from "../errors.js";
import { writeAtomically } from "../files.js";
import type { Cache } from "./cache.js";

/** A small file still takes a whole block. */
const BLOCK = 4096;
const OUR_FILE = /^[0-9a-f]{2}[\\/][0-9a-f]{62}(\..+\.tmp)?$/;

/**
 * One file for each entry, written by rename and checked against a digest when read. No lock is needed: runs that
 * race write whole entries, and a damaged one is a miss.
 */
export class DiskCache implements Cache {
  /** Why something could not be stored, if that happened. */
  writeError: string | undefined;
  readonly #folder: string;
  readonly #limit: number;
  /** A line for each write, so that the size is known without walking the folder. */
  readonly #sizeLog: string;
  #hasWritten = false;

  constructor(folder: string, limit: number) {
    this.#folder = folder;
    this.#limit = limit;
    this.#sizeLog = join(folder, "sizes");
  }

  get<T>(key: string): T | undefined {
    const file = this.#fileOf(key);
    const stored = attempt(() => readFileSync(file, "utf8"));
    const json = stored?.slice(65);
    if (json === undefined || stored?.slice(0, 64) !== sha256(key + json)) return undefined;
    // Eviction goes by this time.
    attempt(() => utimesSync(file, new Date(), new Date()));
    return JSON.parse(json) as T;
  }

  set(key: string, value: unknown): void {
    const json = JSON.stringify(value);
    try {
      const ignoreFile = join(this.#folder, ".gitignore");
      if (!this.#hasWritten && !existsSync(ignoreFile)) writeAtomically(ignoreFile, "*\n");
      this.#hasWritten = true;
      appendFileSync(this.#sizeLog, `${onDisk(Buffer.byteLength(json) + 65)}\n`);
      writeAtomically(this.#fileOf(key), `${sha256(key + json)}\n${json}`, 0o600);
    } catch (error) {
      this.writeError ??= messageOf(error);
    }
  }

  /** Past the limit, drops the entries that were used longest ago, down to four fifths of it. */
  trim(): void {
    if (!this.#hasWritten) return;
    attempt(() => {
      if (sum(readFileSync(this.#sizeLog, "utf8").split("\n"), Number) <= this.#limit) return;
      const files = readdirSync(this.#folder, { recursive: true, encoding: "utf8" })
        .filter((name) => OUR_FILE.test(name))
        .flatMap((name) => {
          const stats = statSync(join(this.#folder, name), { throwIfNoEntry: false });
          return stats ? [{ name, size: onDisk(stats.size), used: stats.mtimeMs }] : [];
        });
      let size = sum(files, (file) => file.size);
      for (const file of files.sort((a, b) => a.used - b.used)) {
        if (size <= this.#limit * 0.8) break;
        rmSync(join(this.#folder, file.name), { force: true });
        size -= file.size;
      }
      writeAtomically(this.#sizeLog, `${size}\n`);
    });
  }

  #fileOf(key: string): string {
    const name = sha256(key);
    return join(this.#folder, name.slice(0, 2), name.slice(2));
  }
}

function onDisk(bytes: number): number {
  return Math.ceil(bytes / BLOCK) * BLOCK;
}

function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
