// A check against a newer base that changes nothing posts no review. It leaves a note in the commit status instead, so
// that nobody pays a model for the same check again.
import type { Forge } from "../../adapters/forges/forge.js";
import type { OwnStatus, PostedStatus } from "../../adapters/forges/own-status.js";
import { mergeBases } from "../../util/git/changes.js";
import { findCommit } from "../../util/git/repository.js";
import { shortId } from "../../util/git/short-id.js";

const NOTE = / Checked again with the base at ([0-9a-f]+)\.$/;

export function withCheckedBase(status: OwnStatus, base: string | undefined): OwnStatus {
  const note = base === undefined ? "" : ` Checked again with the base at ${shortId(base)}.`;
  return { ...status, description: status.description + note };
}

export function checkedBaseIn(status: PostedStatus | undefined): string | undefined {
  return NOTE.exec(status?.description ?? "")?.[1];
}

/** The commit that a head's status names, if it is in the history of `tip`. */
export async function readCheckedBase(
  { root, forge }: { root: string; forge: Forge },
  { head, tip, number }: { head: string; tip: string; number?: number },
): Promise<{ commit: string; hasPassed: boolean } | null> {
  const status = (await forge.statuses.list(head, number)).at(-1);
  const named = checkedBaseIn(status);
  const commit = named && (await findCommit(root, named));
  if (!commit || !(await mergeBases(root, commit, tip)).includes(commit)) return null;
  return { commit, hasPassed: status?.state === "success" };
}
