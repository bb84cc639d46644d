/** A failure that the user can fix. The CLI prints its message alone, with no stack trace, and exits with 2. */
export class UserError extends Error {
  override name = "UserError";
}

export interface Problem {
  file: string;
  line: number | null;
  /** The id of the invariant at fault, where there is one. */
  id?: string;
  message: string;
}

/** Everything that is wrong with a file that a user wrote, reported at once. */
export class InvalidFileError extends UserError {
  override name = "InvalidFileError";

  constructor(readonly problems: readonly Problem[]) {
    super(problems.map(describeProblem).join("\n"));
  }
}

function describeProblem({ file, line, id, message }: Problem): string {
  return `${file}${line === null ? "" : `:${line}`}: ${id ? `${id}: ` : ""}${message}`;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error, such as ENOENT. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && "code" in error && typeof error.code === "string" ? error.code : undefined;
}
