import { existsSync } from "node:fs";
import { join } from "node:path";
import type { ForgeKind } from "../../../adapters/forges/location.js";
import { UserError } from "../../../util/errors.js";
import type { Addition } from "../additions.js";
import { actionsWorkflow } from "./actions.js";
import { gitlabJobs } from "./gitlab.js";
import type { WorkflowSettings } from "./steps.js";

const GITLAB_PIPELINE = ".gitlab-ci.yml";
const GITLAB_INCLUDE = ".gitlab/invariants.yml";
/** The server reads only the first of these that exists, so making an earlier one would switch off a later one. */
const GITEA_FOLDERS = [".forgejo/workflows", ".gitea/workflows", ".github/workflows"];

export function workflowFor(root: string, forge: ForgeKind, settings: WorkflowSettings): Addition {
  const has = (path: string) => existsSync(join(root, path));
  const unset = (path: string) =>
    settings.source === "" ? [`Set INVARIANTS_PACKAGE at the top of ${path}: the workflow fails until you do.`] : [];
  if (forge !== "gitlab") {
    const path = `${forge === "github" ? ".github/workflows" : (GITEA_FOLDERS.find(has) ?? ".gitea/workflows")}/invariants.yml`;
    return { path, text: actionsWorkflow(forge, settings), next: unset(path) };
  }
  const jobs = { path: GITLAB_INCLUDE, text: gitlabJobs(settings), next: unset(GITLAB_INCLUDE) };
  if (!has(GITLAB_PIPELINE))
    return { ...jobs, companion: { path: GITLAB_PIPELINE, text: `include:\n  - local: ${GITLAB_INCLUDE}\n` } };
  return { ...jobs, next: [`Add "- local: ${GITLAB_INCLUDE}" under "include:" in ${GITLAB_PIPELINE}.`, ...jobs.next] };
}

/** What npm may be told to install in CI: nothing from the checkout, and nothing secret, since it is committed. */
export function checkSource(source: string): string {
  const isUrl = /^https:\/\/[^\s/@$"\\]+\/[^\s$"\\]+$/.test(source);
  const isPinned = /^(@[\w.-]+\/)?\w[\w.-]*@\d[\w.+-]*$/.test(source);
  if (source === "" || isUrl || isPinned) return source;
  throw new UserError("The install source must be a tarball's https URL, with no password in it, or NAME@VERSION.");
}
