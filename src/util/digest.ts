import { hash } from "node:crypto";

/** SHA-256, in hex. */
export function sha256(data: string | Buffer): string {
  return hash("sha256", data);
}

/** The digest of JSON values. The order of keys matters. */
export function digestOf(...values: unknown[]): string {
  return sha256(JSON.stringify(values));
}
