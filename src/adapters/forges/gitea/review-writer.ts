import { UserError } from "../../../util/errors.js";
import { numberAt, textAt } from "../../../util/json.js";
import { isSameLogin } from "../approval.js";
import type { RepositoryApi } from "../common/api.js";
import { allOf, countedPages } from "../common/paging.js";
import { loginAt } from "../common/rest-pull.js";
import { hasStatus, unlessAbsent } from "../errors.js";
import { requireList } from "../json.js";
import type { Pull } from "../pull.js";
import type { ReviewAuthor, ReviewWriter, Thread } from "../review-writer.js";

// Any other value, including GitHub's APPROVE, silently creates a draft.
const EVENTS = { approved: "APPROVED", "changes-requested": "REQUEST_CHANGES", commented: "COMMENT" };

export function giteaReviewWriter({ http, route }: RepositoryApi, { login, isOurs }: ReviewAuthor): ReviewWriter {
  const reviewsPath = ({ number }: Pull) => `${route}/pulls/${number}/reviews`;
  const ownReviews = async (pull: Pull) =>
    (await allOf(countedPages(http, reviewsPath(pull)))).filter((item) => isSameLogin(loginAt(item, "user"), login));
  const commentsOf = async (pull: Pull, review: unknown) =>
    requireList(
      (await unlessAbsent(http.get(`${reviewsPath(pull)}/${numberAt(review, "id")}/comments`))) ?? [],
      "comments",
    );
  const remove = async (pull: Pull, { id }: { id: number | null }) => {
    await unlessAbsent(http.send("DELETE", `${reviewsPath(pull)}/${id}`));
  };

  /** The comments of a draft join the next review that its author submits. */
  async function clearDrafts(pull: Pull): Promise<void> {
    for (const draft of (await ownReviews(pull)).filter((item) => textAt(item, "state") === "PENDING")) {
      if (!(await commentsOf(pull, draft)).every((comment) => isOurs(textAt(comment, "body") ?? ""))) {
        throw new UserError(
          `${login} has an unfinished review on #${pull.number}, which this one would publish. Submit or delete it.`,
        );
      }
      await remove(pull, { id: numberAt(draft, "id") });
    }
  }

  return {
    async post(pull, { verdict, body, comments }) {
      await clearDrafts(pull);
      await http.send("POST", reviewsPath(pull), {
        event: EVENTS[verdict],
        commit_id: pull.head,
        body,
        comments: comments.map(({ path, line, body }) => ({ path, new_position: line, body })),
      });
    },
    async withdraw(pull, review, message) {
      try {
        await http.send("POST", `${reviewsPath(pull)}/${review.id}/dismissals`, { message });
      } catch (error) {
        if (!hasStatus(error, 403, 404)) throw error;
        // Only an admin may dismiss a review, but its author may delete it.
        await http.send("DELETE", `${reviewsPath(pull)}/${review.id}`);
      }
    },
    remove,
    async threads(pull) {
      const posted = (await ownReviews(pull)).filter(
        (item) => textAt(item, "state") !== "PENDING" && numberAt(item, "comments_count") !== 0,
      );
      return (await Promise.all(posted.map((review) => commentsOf(pull, review)))).flat().map(readThread);
    },
    async resolve(_, { id }) {
      try {
        await http.send("POST", `${route}/pulls/comments/${id}/resolve`);
        return true;
      } catch (error) {
        // The route came with Gitea 1.26, and Forgejo lacks it.
        if (hasStatus(error, 404, 405)) return false;
        throw error;
      }
    },
  };
}

function readThread(comment: unknown): Thread {
  const resolver = loginAt(comment, "resolver");
  return {
    id: String(numberAt(comment, "id")),
    author: loginAt(comment, "user"),
    body: textAt(comment, "body") ?? "",
    isResolved: resolver !== null,
    resolver,
  };
}
