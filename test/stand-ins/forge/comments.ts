// Inline comments, as every stand-in forge keeps them.
import type { StoredPull, StoredReview, User } from "./model.js";
import type { HostedRepo } from "./repo.js";

export interface StoredComment {
  id: number;
  user: User;
  path: string;
  line: number;
  body: string;
  /** Gitea and GitHub: the review that holds it. */
  review?: StoredReview;
  /** GitLab: not published yet. */
  isDraft?: boolean;
  resolver?: User;
}

const COMMENTS = new WeakMap<StoredPull, StoredComment[]>();

/** All of them, drafts included. Change the list in place. */
export function commentsOf(pull: StoredPull): StoredComment[] {
  const comments = COMMENTS.get(pull) ?? [];
  COMMENTS.set(pull, comments);
  return comments;
}

/** Those that everybody can see. Each begins a thread. */
export function threadsOf(pull: StoredPull): StoredComment[] {
  return commentsOf(pull).filter(({ isDraft, review }) => !isDraft && review?.verdict !== "pending");
}

export function removeWhere<T>(items: T[], isGone: (item: T) => boolean): void {
  items.splice(0, items.length, ...items.filter((item) => !isGone(item)));
}

/** What the diff shows at a line of the head. Null outside its hunks. */
export function shownAt(repo: HostedRepo, pull: StoredPull, path: string, line: number): "added" | "context" | null {
  const isInHunk = (context: number) => {
    const patch = repo.bare.cachedGit("diff", "-M", `-U${context}`, `${repo.tip(pull.base)}...${pull.head}`);
    const file = patch.split(/^diff --git /m).find((part) => part.includes(`\n+++ b/${path}`)) ?? "";
    return [...file.matchAll(/^@@ \S+ \+(\d+)(?:,(\d+))? @@/gm)].some(
      ([, start, length = 1]) => line >= Number(start) && line < Number(start) + Number(length),
    );
  };
  if (isInHunk(0)) return "added";
  return isInHunk(3) ? "context" : null;
}
