import { UserError } from "../../util/errors.js";

/** A request that failed, or a reply that makes no sense. */
export class ForgeError extends UserError {
  override name = "ForgeError";

  constructor(
    message: string,
    /** Null when no usable reply came. A write may then have happened or not. */
    readonly status: number | null = null,
    /** The forge's error message, shortened. */
    readonly detail = "",
  ) {
    super(message);
  }
}

export function hasStatus(error: unknown, ...statuses: number[]): error is ForgeError {
  return error instanceof ForgeError && error.status !== null && statuses.includes(error.status);
}

/** Null for a 404, for routes where that is an answer or that older servers lack. Other failures still reject. */
export async function unlessAbsent<T>(request: Promise<T>): Promise<T | null> {
  try {
    return await request;
  } catch (error) {
    if (hasStatus(error, 404)) return null;
    throw error;
  }
}

/** Whether the same request may succeed if it is sent again. */
export function isTransientFailure(status: number | null): boolean {
  return status === null || [408, 500, 502, 503, 504].includes(status);
}

/** Null when the route is unavailable to this token, pricing plan or server version. Other failures still reject. */
export async function unlessHidden<T>(request: Promise<T>): Promise<T | null> {
  try {
    return await request;
  } catch (error) {
    if (hasStatus(error, 403, 404) && !/asks for a wait/.test(error.message)) return null;
    throw error;
  }
}
