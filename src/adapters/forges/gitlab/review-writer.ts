// A review on GitLab is a note that holds the record, then an approval where the note says so.
import { setTimeout as sleep } from "node:timers/promises";
import { listAt, numberAt, textAt, textsAt, valueAt } from "../../../util/json.js";
import { isSameLogin } from "../approval.js";
import type { RepositoryApi } from "../common/api.js";
import { allOf, linkedPages } from "../common/paging.js";
import { ForgeError, hasStatus, unlessAbsent } from "../errors.js";
import { commitAt } from "../json.js";
import type { PinnedPull, Pull } from "../pull.js";
import type { InlineComment, ReviewAuthor, ReviewWriter, Thread } from "../review-writer.js";

const PROCESSING_STATES = ["preparing", "checking", "approvals_syncing"];
const PROCESSING_PAUSES_MS = [250, 500, 1000, 2000, 4000, 8000];

export function gitlabReviewWriter({ http, route }: RepositoryApi, { login, isOurs }: ReviewAuthor): ReviewWriter {
  const pathOf = ({ number }: Pull) => `${route}/merge_requests/${number}`;
  const hasApproved = async (pull: Pull) =>
    textsAt(await http.get(`${pathOf(pull)}/approvals`), "approved_by", "user.username").some((approver) =>
      isSameLogin(approver, login),
    );

  /** Drafts are published together, which makes one notification. Without them, each comment is its own post. */
  async function comment(pull: PinnedPull, comments: readonly InlineComment[]): Promise<void> {
    const path = pathOf(pull);
    const refs = valueAt(await http.get(path), "diff_refs");
    if (commitAt(refs, "head_sha") !== pull.head) return;
    const drafts = await unlessAbsent(http.get(`${path}/draft_notes`));
    const canDraft = Array.isArray(drafts) && drafts.every((draft) => isOurs(textAt(draft, "note") ?? ""));
    for (const draft of canDraft ? drafts : [])
      await http.send("DELETE", `${path}/draft_notes/${numberAt(draft, "id")}`);
    for (const one of comments) {
      const position = positionOf(one, refs);
      if (canDraft) await http.send("POST", `${path}/draft_notes`, { note: one.body, position });
      else await http.send("POST", `${path}/discussions`, { body: one.body, position });
    }
    if (canDraft) await http.send("POST", `${path}/draft_notes/bulk_publish`);
  }

  /** While GitLab still works on a push, it may reset an approval that has just been given. */
  async function waitUntilPushIsProcessed(pull: Pull): Promise<void> {
    for (const pause of PROCESSING_PAUSES_MS) {
      const [request, versions] = await Promise.all([
        http.get(pathOf(pull)),
        unlessAbsent(http.get(`${pathOf(pull)}/versions`)),
      ]);
      const lacksPatchId = Array.isArray(versions) && valueAt(versions[0], "patch_id_sha") === null;
      if (!lacksPatchId && !PROCESSING_STATES.includes(textAt(request, "detailed_merge_status") ?? "")) return;
      await sleep(pause);
    }
  }

  return {
    async post(pull, { verdict, body, comments }) {
      // An approval names no commit, so one that is left from an older head would pass for this one's.
      if (verdict === "approved" && (await hasApproved(pull))) {
        await unlessAbsent(http.send("POST", `${pathOf(pull)}/unapprove`));
      }
      if (comments.length > 0) await comment(pull, comments);
      await http.send("POST", `${pathOf(pull)}/notes`, { body });
    },
    async confirmApproval(pull) {
      await waitUntilPushIsProcessed(pull);
      try {
        await http.send("POST", `${pathOf(pull)}/approve`, { sha: pull.head });
      } catch (error) {
        // 401 stands for "already approved" as well as for "may not approve".
        if (await hasApproved(pull)) return;
        if (!hasStatus(error, 401, 403)) throw error;
        throw new ForgeError(
          `GitLab does not let ${login} approve !${pull.number}. Give it the Developer role, and check the approval rules.`,
          error.status,
        );
      }
    },
    async withdraw(pull, { state }) {
      // A request for changes is only a note, which blocks nothing on the forge.
      if (state === "approved") await unlessAbsent(http.send("POST", `${pathOf(pull)}/unapprove`));
    },
    async remove(pull, { id }) {
      await unlessAbsent(http.send("DELETE", `${pathOf(pull)}/notes/${id}`));
    },
    threads: async (pull) => (await allOf(linkedPages(http, `${pathOf(pull)}/discussions`))).map(readThread),
    async resolve(pull, { id }) {
      await http.send("PUT", `${pathOf(pull)}/discussions/${encodeURIComponent(id)}`, { resolved: true });
      return true;
    },
  };
}

function positionOf({ path, line, oldPath, oldLine }: InlineComment, refs: unknown): object {
  return {
    position_type: "text",
    base_sha: textAt(refs, "base_sha"),
    start_sha: textAt(refs, "start_sha"),
    head_sha: textAt(refs, "head_sha"),
    old_path: oldPath,
    new_path: path,
    new_line: line,
    // An unchanged line needs both numbers, and an added one must have only the new.
    ...(oldLine !== null && { old_line: oldLine }),
  };
}

function readThread(discussion: unknown): Thread {
  const [first] = listAt(discussion, "notes");
  return {
    id: textAt(discussion, "id") ?? "",
    author: textAt(first, "author.username"),
    body: textAt(first, "body") ?? "",
    isResolved: valueAt(first, "resolved") === true,
    resolver: textAt(first, "resolved_by.username"),
  };
}
