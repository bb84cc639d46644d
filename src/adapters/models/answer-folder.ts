import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { type Cache, memoryCache } from "../../util/cache/cache.js";
import { digestOf, sha256 } from "../../util/digest.js";
import { messageOf } from "../../util/errors.js";
import { MIB, readUserFile, writeAtomically } from "../../util/files.js";
import { AnswerHistory } from "./answer-history.js";
import { type Backend, BackendError, estimateTokens, type ModelReply, type ModelRequest } from "./backend.js";
import { NotSentError } from "./not-sent.js";

const ANSWER_LIMIT = 8 * MIB;

/** Holds what the answers established, so that a later edit needs only a small request. */
const HISTORY_FILE = ".history.jsonl";

/** Patterns for the files that an answer folder holds. */
export const ANSWER_FOLDER_FILES = [
  "*.request.json",
  "*.prompt.txt",
  "*.answer.json",
  "pending.md",
  ".gitignore",
  HISTORY_FILE,
];

/**
 * Replaces the backend for someone who is already inside a coding agent: each request is written to a file, and its
 * answer is read from another. Files are named by the request's digest, so an answer about older code is never reused.
 */
export class AnswerFolder implements Backend {
  readonly identity = "exchange";
  readonly canExplore = false;
  /** The names of the requests that have no answer yet. */
  readonly pending = new Set<string>();

  /** There is no way to know who wrote these answers, so they never enter the shared cache. This takes its place. */
  readonly cache: Cache = { ...memoryCache(), forInput: (input) => this.#history.cacheFor(input) };
  readonly #history: AnswerHistory;

  constructor(
    readonly folder: string,
    { dryRun = false } = {},
  ) {
    this.#history = new AnswerHistory(join(folder, HISTORY_FILE), (name) => this.#digestOfAnswer(name), dryRun);
  }

  async ask({ prompt, schema, sample }: ModelRequest): Promise<ModelReply> {
    const name = digestOf(prompt, schema, sample).slice(0, 16);
    const answerFile = join(this.folder, `${name}.answer.json`);
    if (!existsSync(answerFile)) {
      this.#writeIgnoreFile();
      writeAtomically(join(this.folder, `${name}.request.json`), `${JSON.stringify({ prompt, schema })}\n`);
      writeAtomically(join(this.folder, `${name}.prompt.txt`), `${prompt}\n\n# Schema\n${JSON.stringify(schema)}\n`);
      this.pending.add(name);
      throw new NotSentError(`Waiting for the answers that ${join(this.folder, "pending.md")} lists.`);
    }
    try {
      const text = readUserFile(answerFile, ANSWER_LIMIT);
      this.#history.recordAnswer(name, sha256(text));
      return {
        text,
        usage: { requests: 1, input_tokens: estimateTokens(prompt), output_tokens: estimateTokens(text) },
      };
    } catch (error) {
      throw new BackendError(messageOf(error), { cause: error });
    }
  }

  /** Lists what is still to be answered, for whoever answers. */
  writePending(): void {
    const file = join(this.folder, "pending.md");
    if (this.pending.size === 0 && !existsSync(file)) return;
    const rows = [...this.pending].sort().map((name) => `- ${name}.prompt.txt -> ${name}.answer.json\n`);
    const task = "Read each prompt to its end, and save the JSON that it asks for under the name after the arrow.";
    writeAtomically(file, rows.length > 0 ? `${task}\n\n${rows.join("")}` : "Nothing is left to answer.\n");
  }

  #digestOfAnswer(name: string): string | undefined {
    try {
      return sha256(readUserFile(join(this.folder, `${name}.answer.json`), ANSWER_LIMIT));
    } catch {
      return undefined;
    }
  }

  /** In a repository, the requests would otherwise join the scope, and change the very prompts that they hold. */
  #writeIgnoreFile(): void {
    const file = join(this.folder, ".gitignore");
    const rows = ANSWER_FOLDER_FILES.map((name) => `/${name}\n`).join("");
    // One that an earlier version wrote lacks the last rows. Any other is the user's.
    const old = existsSync(file) ? readFileSync(file, "utf8") : undefined;
    if (old === undefined || (old !== "" && old !== rows && rows.startsWith(old))) writeAtomically(file, rows);
  }
}
