import { randomUUID } from "node:crypto";
import { chmodSync, mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { decodeText, firstUndecodableLine } from "./decode.js";
import { codeOf, InvalidFileError, messageOf, UserError } from "./errors.js";
import { formatBytes } from "./text.js";

export const MIB = 1024 * 1024;

const REASONS: Record<string, string> = {
  ENOENT: "no such file or folder",
  EISDIR: "it is a folder",
  ENOTDIR: "part of that path is not a folder",
  EEXIST: "part of that path is not a folder",
  EACCES: "permission denied",
  EPERM: "permission denied",
  ENOSPC: "the disk is full",
  EROFS: "the file system is read-only",
};

export function describeFileError(error: unknown): string {
  return REASONS[codeOf(error) ?? ""] ?? messageOf(error);
}

/** Reads a text file that a user wrote, or says what is wrong with it. */
export function readUserFile(file: string, limit: number): string {
  let bytes: Buffer;
  try {
    requireSizeWithin(limit, statSync(file).size, file);
    bytes = readFileSync(file);
  } catch (error) {
    if (error instanceof UserError) throw error;
    throw new UserError(`Cannot read ${file}: ${describeFileError(error)}. Check the path.`, { cause: error });
  }
  return decodeUserFile(bytes, file, limit);
}

/** As `readUserFile`, for bytes that came from somewhere else, such as a commit. */
export function decodeUserFile(bytes: Buffer, file: string, limit: number): string {
  requireSizeWithin(limit, bytes.length, file);
  const text = decodeText(bytes);
  if (text !== null) return text;
  const message = "this is neither UTF-8 nor UTF-16. Save the file as UTF-8.";
  throw new InvalidFileError([{ file, line: firstUndecodableLine(bytes), message }]);
}

function requireSizeWithin(limit: number, size: number, file: string): void {
  if (size <= limit) return;
  const message = `the file is ${formatBytes(size)} and the limit is ${formatBytes(limit)}. Make it smaller.`;
  throw new InvalidFileError([{ file, line: null, message }]);
}

/** Replaces a file in one step, so that a reader or a crash never meets half of it. Creates its folder. */
export function writeAtomically(file: string, text: string | Buffer, mode?: number): void {
  const temporary = `${file}.${randomUUID()}.tmp`;
  writeOutput(file, () => {
    try {
      writeFileSync(temporary, text, { mode });
      if (mode !== undefined) chmodSync(temporary, mode);
      renameSync(temporary, file);
    } finally {
      rmSync(temporary, { force: true });
    }
  });
}

/** Writes in place to a path that the user named, which may be a link or a device such as /dev/stdout. */
export function writeUserFile(file: string, text: string): void {
  writeOutput(file, () => writeFileSync(file, text));
}

function writeOutput(file: string, write: () => void): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    write();
  } catch (error) {
    throw new UserError(`Cannot write ${file}: ${describeFileError(error)}. Choose another path.`, { cause: error });
  }
}
