// Helpers that the forges' CI readers share.
import { groupBy } from "../../../util/collections.js";
import { numberAt, textAt } from "../../../util/json.js";
import { type CiCheck, STATUS_NAME, toCheckState } from "../checks.js";
import { timeAt } from "../json.js";

/** A commit status of Gitea, which says `status`, or of GitHub, which says `state`. */
export function readCommitStatus(item: unknown): CiCheck {
  const name = textAt(item, "context") ?? "default";
  const word = textAt(item, "status") ?? textAt(item, "state") ?? "unknown";
  return {
    name,
    state: toCheckState(word, ["success", "skipped"], ["failure", "error", "warning"]),
    word,
    description: textAt(item, "description") ?? "",
    url: textAt(item, "target_url"),
    isOwn: name === STATUS_NAME,
  };
}

/** The newest item for each key, by id and then by time. With neither, the first, as forges list the newest first. */
export function newestOfEach(items: readonly unknown[], keyOf: (item: unknown) => unknown): unknown[] {
  const compareAge = (a: unknown, b: unknown) =>
    (numberAt(a, "id") ?? 0) - (numberAt(b, "id") ?? 0) ||
    (timeAt(a, "created_at") ?? 0) - (timeAt(b, "created_at") ?? 0);
  return [...groupBy(items, keyOf).values()].map((group) =>
    group.reduce((newest, item) => (compareAge(item, newest) > 0 ? item : newest)),
  );
}
