import { existsSync } from "node:fs";
import { join } from "node:path";
import type { CiDialect } from "../../../adapters/forges/definition.js";
import type { ForgeKind } from "../../../adapters/forges/location.js";
import { FORGES } from "../../../adapters/forges/table.js";
import {
  ACTIONS_WORKFLOW,
  GITLAB_INCLUDE,
  GITLAB_PIPELINE,
  hasMergeRequestPipelines,
} from "../../../adapters/forges/workflow-files.js";
import { UserError } from "../../../util/errors.js";
import { MIB, readUserFile } from "../../../util/files.js";
import type { Addition } from "../additions.js";
import { actionsWorkflow } from "./actions.js";
import { gitlabJobs, NEW_PIPELINE } from "./gitlab.js";
import type { WorkflowSettings } from "./steps.js";

/** The server reads only the first of these that exists, so making an earlier one would switch off a later one. */
const GITEA_FOLDERS = [".forgejo/workflows", ".gitea/workflows", ".github/workflows"];

type WorkflowWriter = (settings: WorkflowSettings, exists: (path: string) => boolean, root: string) => Addition;

const WRITERS: Record<CiDialect, WorkflowWriter> = {
  "github-actions": (settings) => ({
    path: ACTIONS_WORKFLOW,
    text: actionsWorkflow("github-actions", settings),
  }),
  "gitea-actions": (settings, exists) => ({
    path: `${GITEA_FOLDERS.find(exists) ?? ".gitea/workflows"}/invariants.yml`,
    text: actionsWorkflow("gitea-actions", settings),
  }),
  "gitlab-ci": (settings, exists, root) => {
    const path = GITLAB_INCLUDE;
    if (!exists(GITLAB_PIPELINE))
      return { path, text: gitlabJobs(settings), companion: { path: GITLAB_PIPELINE, text: NEW_PIPELINE } };
    const usesBranchPipelines = !hasMergeRequestPipelines(readUserFile(join(root, GITLAB_PIPELINE), MIB));
    const place = usesBranchPipelines ? "branch" : "merge request";
    const next = [
      `Add "- local: ${path}" under "include:" in ${GITLAB_PIPELINE}. Its job joins your ${place} pipelines.`,
    ];
    return { path, text: gitlabJobs({ ...settings, usesBranchPipelines }), next };
  },
};

/** The workflow file, in the CI dialect that the forge uses. */
export function workflowFor(root: string, forge: ForgeKind, settings: WorkflowSettings): Addition {
  const workflow = WRITERS[FORGES[forge].workflow.dialect](settings, (path) => existsSync(join(root, path)), root);
  const setSource = `Set INVARIANTS_PACKAGE at the top of ${workflow.path}: the workflow fails until you do.`;
  return { ...workflow, next: [...(workflow.next ?? []), ...(settings.source === "" ? [setSource] : [])] };
}

/** What npm may be told to install in CI: nothing from the checkout, and nothing secret, since it is committed. */
export function checkSource(source: string): string {
  const isUrl = /^https:\/\/[^\s/@$"\\]+\/[^\s$"\\]+$/.test(source);
  const isPinned = /^(@[\w.-]+\/)?\w[\w.-]*@\d[\w.+-]*$/.test(source);
  if (source === "" || isUrl || isPinned) return source;
  throw new UserError("The install source must be a tarball's https URL, with no password in it, or NAME@VERSION.");
}
