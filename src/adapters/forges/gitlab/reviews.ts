// GitLab has no reviews. It has a list of present approvers, with no commit, and notes. This makes reviews of them.

import { numberAt, textAt, valueAt } from "../../../util/json.js";
import { isSameLogin } from "../approval.js";
import { commitAt, timeAt } from "../json.js";
import type { Review } from "../pull.js";
import { parseRecord, trustedRecord } from "../record.js";

export interface MergeRequestReplies {
  approvers: unknown[];
  versions: unknown[];
  notes: unknown[];
  reviewers: unknown[];
}

type Note = Review & { isSystem: boolean };

export function reviewsOf(replies: MergeRequestReplies): Review[] {
  const notes = replies.notes.map(readNote).sort((a, b) => bySubmissionTime(a, b) || a.id - b.id);
  const recordNotes = notes.filter((note) => !note.isSystem && parseRecord(note.body) !== null).map(asReview);
  const events = notes.filter((note) => note.isSystem);
  const approvers = [...replies.approvers, ...deletedApprovers(events)];
  const approvals = approvers.map((item) => approvalAsReview(item, recordNotes, events, replies.versions));
  const objections = events
    .filter(({ body }) => /^requested changes/.test(body))
    .map((note): Review => ({ ...asReview(note), state: "changes-requested", body: "" }));
  // The reviewer's state is current, so it overrides everything earlier.
  const currentObjections = replies.reviewers
    .filter((item) => textAt(item, "state") === "requested_changes")
    .map((item): Review => ({ ...EMPTY_REVIEW, reviewer: textAt(item, "user.username"), state: "changes-requested" }));
  const others = recordNotes.filter((note) => !approvals.some(({ id }) => id === note.id));
  return [...[...others, ...objections, ...approvals].sort(bySubmissionTime), ...currentObjections];
}

/** Deleting an account deletes its approvals, and gives its notes to the user "ghost". */
function deletedApprovers(events: readonly Note[]): unknown[] {
  const last = events.findLast(({ reviewer, body }) => reviewer === "ghost" && /^(un)?approved this merge/.test(body));
  return last?.body.startsWith("approved") ? [{ user: { username: "ghost" } }] : [];
}

const EMPTY_REVIEW: Review = {
  id: 0,
  reviewer: null,
  state: "none",
  commit: null,
  submittedAt: null,
  body: "",
  isUnedited: false,
};

function bySubmissionTime(a: Review, b: Review): number {
  return (a.submittedAt ?? 0) - (b.submittedAt ?? 0);
}

function readNote(item: unknown): Note {
  const submittedAt = timeAt(item, "created_at");
  return {
    ...EMPTY_REVIEW,
    id: numberAt(item, "id") ?? 0,
    reviewer: textAt(item, "author.username"),
    submittedAt,
    body: textAt(item, "body") ?? "",
    isUnedited: submittedAt !== null && submittedAt === timeAt(item, "updated_at"),
    isSystem: valueAt(item, "system") === true,
  };
}

/** A note alone never approves. A note that says "approved" without a matching approval has been withdrawn. */
function asReview({ isSystem: _, ...note }: Note): Review {
  const record = parseRecord(note.body);
  const state = record?.verdict === "approved" ? "dismissed" : (record?.verdict ?? "none");
  return { ...note, state, commit: record?.head ?? null };
}

function approvalAsReview(item: unknown, recordNotes: Review[], events: Note[], versions: unknown[]): Review {
  const reviewer = textAt(item, "user.username");
  const isOwn = (note: Review) => isSameLogin(note.reviewer, reviewer);
  // Older servers give no time, but leave a system note.
  const approvalNote = events.findLast((note) => isOwn(note) && /^approved this merge request/.test(note.body));
  const approvedAt = timeAt(item, "approved_at") ?? approvalNote?.submittedAt ?? null;
  const note = recordNotes.findLast((other) => isOwn(other) && parseRecord(other.body)?.verdict === "approved");
  const submittedAt = approvedAt === null ? null : Math.max(approvedAt, note?.submittedAt ?? 0);
  if (note && trustedRecord(note)) return { ...note, state: "approved", submittedAt };

  const isAfter = (time: number | null) => time === null || approvedAt === null || time >= approvedAt;
  return {
    ...(note ?? EMPTY_REVIEW),
    reviewer,
    state: "approved",
    submittedAt,
    commit: approvedAt === null ? null : headAt(approvedAt, versions),
    isInferred: true,
    precedesRetarget:
      approvedAt !== null &&
      events.some((event) => /^changed target branch/.test(event.body) && isAfter(event.submittedAt)),
  };
}

/** The head at a time. A push in the same instant may have come after, but nothing comes before the first version. */
function headAt(time: number, versions: unknown[]): string | null {
  const pushes = versions
    .map((version) => ({
      id: numberAt(version, "id") ?? 0,
      head: commitAt(version, "head_commit_sha"),
      at: timeAt(version, "created_at") ?? 0,
    }))
    .sort((a, b) => a.at - b.at || a.id - b.id);
  if (pushes.some(({ at }) => at === 0)) return null;
  return pushes.findLast(({ at }, index) => at < time || (at === time && index === 0))?.head ?? null;
}
