// Notes, draft notes, discussions and approvals on GitLab.
import { commentsOf, removeWhere, type StoredComment, shownAt, threadsOf } from "./comments.js";
import { gitlabMergeRequest, gitlabNote, gitlabUser, standing } from "./gitlab.js";
import { roleOf } from "./protection.js";
import { type Call, found, paged, Refusal, type Routes } from "./route.js";

interface Sent {
  body?: string;
  note?: string;
  sha?: string;
  position?: { head_sha: string; new_path: string; new_line: number; old_line?: number };
}

const REQUEST = "/projects/{project}/merge_requests/{number}";

function comment({ body: sent, repo, pull, forge, user }: Call, isDraft: boolean): StoredComment {
  const { body, note, position } = sent as Sent;
  const { head_sha, new_path: path, new_line: line, old_line } = found(position);
  // An unchanged line is known by both of its numbers, and an added one by the new number alone.
  const fits = shownAt(repo, pull, path, line) === (old_line === undefined ? "added" : "context");
  if (!fits || head_sha !== pull.head) throw new Refusal(400, "line_code must be a valid line code");
  const stored = { id: forge.nextId(), user, path, line, body: note ?? body ?? "", isDraft };
  commentsOf(pull).push(stored);
  return stored;
}

const draftsOf = ({ pull, user }: Call) => commentsOf(pull).filter((one) => one.isDraft && one.user === user);
const approvalOf = ({ pull, user }: Call) => standing(pull, "approved").find((review) => review.user === user);

function discussion({ id, user, body, resolver }: StoredComment) {
  const resolution = { resolvable: true, resolved: resolver !== undefined, resolved_by: gitlabUser(resolver ?? null) };
  return { id: `d${id}`, notes: [{ id, type: "DiffNote", author: gitlabUser(user), body, ...resolution }] };
}

export const gitlabReviewRoutes: Routes = {
  [`GET ${REQUEST}`]: ({ repo, pull }) => {
    const start = repo.tip(pull.base);
    const diff_refs = { base_sha: start, start_sha: start, head_sha: pull.head };
    return { body: { ...gitlabMergeRequest(repo, pull), diff_refs } };
  },
  [`POST ${REQUEST}/notes`]: ({ repo, pull, user, body }) => ({
    status: 201,
    body: gitlabNote(repo.note(pull, user.login, (body as Sent).body ?? "")),
  }),
  [`DELETE ${REQUEST}/notes/{id}`]: ({ pull, params, user }) => {
    const note = found(pull.notes.find(({ id }) => String(id) === params.id));
    if (note.user !== user || note.isSystem) throw new Refusal(403, "403 Forbidden");
    removeWhere(pull.notes, (other) => other === note);
    return { status: 204 };
  },
  [`POST ${REQUEST}/approve`]: (call) => {
    const { repo, pull, user } = call;
    if (((call.body as Sent).sha ?? pull.head) !== pull.head) throw new Refusal(409, "SHA does not match HEAD");
    const isEligible = pull.state === "open" && pull.author !== user && roleOf(repo, user.login) !== "read";
    if (!isEligible || approvalOf(call)) throw new Refusal(401, "401 Unauthorized");
    repo.approve(pull, user.login);
    return { status: 201, body: {} };
  },
  [`POST ${REQUEST}/unapprove`]: (call) => {
    found(approvalOf(call)).isDismissed = true;
    call.repo.note(call.pull, call.user.login, "unapproved this merge request", { isSystem: true });
    return { status: 201, body: {} };
  },
  [`GET ${REQUEST}/draft_notes`]: (call) => ({ body: draftsOf(call).map(({ id, body }) => ({ id, note: body })) }),
  [`POST ${REQUEST}/draft_notes`]: (call) => ({ status: 201, body: { id: comment(call, true).id } }),
  [`DELETE ${REQUEST}/draft_notes/{id}`]: (call) => {
    const draft = found(draftsOf(call).find(({ id }) => String(id) === call.params.id));
    removeWhere(commentsOf(call.pull), (other) => other === draft);
    return { status: 204 };
  },
  [`POST ${REQUEST}/draft_notes/bulk_publish`]: (call) => {
    for (const draft of draftsOf(call)) draft.isDraft = false;
    return { status: 204 };
  },
  [`POST ${REQUEST}/discussions`]: (call) => ({ status: 201, body: discussion(comment(call, false)) }),
  [`GET ${REQUEST}/discussions`]: (call) => {
    const plain = call.pull.notes.map((note) => ({
      id: `d${note.id}`,
      individual_note: true,
      notes: [gitlabNote(note)],
    }));
    return paged(call, [...plain, ...threadsOf(call.pull).map(discussion)], (item) => item);
  },
  [`PUT ${REQUEST}/discussions/{id}`]: ({ pull, params, user }) => {
    const thread = found(threadsOf(pull).find(({ id }) => `d${id}` === params.id));
    return { body: discussion(Object.assign(thread, { resolver: user })) };
  },
};
