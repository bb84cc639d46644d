import { textAt } from "../../../util/json.js";
import { timeAt } from "../json.js";
import type { PullComment } from "../pull.js";
import { loginAt } from "./rest-pull.js";

/** `authorField` is where the forge puts the account. */
export function readPullComment(item: unknown, authorField: string): PullComment {
  return {
    author: loginAt(item, authorField),
    body: textAt(item, "body") ?? "",
    createdAt: timeAt(item, "created_at"),
  };
}
