import { createHash } from "node:crypto";

/** Letters and digits that look random. Secrets are built from these, so that no scanner finds one in this repository. */
export function randomText(length: number): string {
  const blocks = Array.from({ length: 8 }, (_, n) => createHash("sha512").update(`${length} ${n}`).digest("base64"));
  return blocks.join("").replace(/\W/g, "").slice(0, length);
}

export const AWS_KEY = `AKIA${randomText(16).toUpperCase()}`;
export const GITHUB_TOKEN = `ghp_${randomText(36)}`;
