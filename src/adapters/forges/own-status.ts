// Writes our own commit status, and reads its history.

import { numberAt, textAt } from "../../util/json.js";
import { shorten } from "../../util/text.js";
import { STATUS_NAME } from "./checks.js";
import { hasStatus, unlessAbsent } from "./errors.js";
import type { Forge } from "./forge.js";
import { requireList, timeAt } from "./json.js";
import type { PinnedPull } from "./review-writer.js";

export interface OwnStatus {
  state: "pending" | "success" | "failure" | "error";
  description: string;
}

export interface PostedStatus {
  /** In the forge's own word. */
  state: string;
  description: string;
  /** By the forge's clock alone. Null when it does not tell. */
  ageMs: number | null;
}

/** GitHub's limit, which is the lowest. */
const LONGEST_DESCRIPTION = 140;

function spell({ location }: Forge, { state, description }: OwnStatus): Omit<PostedStatus, "ageMs"> {
  const isFailed = location.kind === "gitlab" && (state === "failure" || state === "error");
  // GitHub refuses a character of four bytes here.
  const plain = description.replace(/[\u{10000}-\u{10FFFF}]/gu, "?");
  return { state: isFailed ? "failed" : state, description: shorten(plain, LONGEST_DESCRIPTION) };
}

export function isSameStatus(forge: Forge, wanted: OwnStatus, posted: PostedStatus | undefined): boolean {
  const { state, description } = spell(forge, wanted);
  return posted?.state === state && posted.description === description;
}

/** Posts on the pull request's head. GitLab answers 400 to a second `pending`. */
export async function postOwnStatus(forge: Forge, pull: PinnedPull, status: OwnStatus): Promise<void> {
  const isGitlab = forge.location.kind === "gitlab";
  const body = {
    ...spell(forge, status),
    [isGitlab ? "name" : "context"]: STATUS_NAME,
    ...(/^https?:\/\//.test(pull.url) && { target_url: pull.url }),
  };
  const post = (more = {}) =>
    forge.http.request("POST", `${forge.route}/statuses/${pull.head}`, {
      body: { ...body, ...more },
      isRepeatable: status.state !== "pending",
    });
  await post().catch((error: unknown) => {
    // With no pipeline to join, GitLab looks for a branch that holds the commit, and a fork's is not here.
    if (isGitlab && hasStatus(error, 404)) return post({ ref: forge.pullRef(pull.number) });
    throw error;
  });
}

/** The latest of them, oldest first. GitLab changes a pending status in place, and shows only the present one. */
export async function readOwnStatuses({ http, route, location }: Forge, commit: string): Promise<PostedStatus[]> {
  const isGitlab = location.kind === "gitlab";
  const path = `${route}/${isGitlab ? "repository/" : ""}commits/${commit}/statuses`;
  // The first page holds the newest.
  const query = { gitea: { page: 1, limit: 50 }, github: { per_page: 100 }, gitlab: { name: STATUS_NAME } };
  const reply = await unlessAbsent(http.request("GET", path, { query: query[location.kind] }));
  const now = Date.parse(reply?.headers.get("date") ?? "");
  return requireList(reply?.body ?? [], path)
    .filter((item) => textAt(item, isGitlab ? "name" : "context") === STATUS_NAME && textAt(item, "description"))
    .reverse()
    .sort((a, b) => (numberAt(a, "id") ?? 0) - (numberAt(b, "id") ?? 0))
    .map((item) => {
      const at = timeAt(item, "created_at");
      return {
        state: textAt(item, "status") ?? textAt(item, "state") ?? "unknown",
        description: textAt(item, "description") ?? "",
        ageMs: at !== null && now > 0 ? now - at : null,
      };
    });
}
