import { decodeText } from "../../../util/decode.js";
import type { Branches } from "../branches.js";
import { unlessHidden } from "../errors.js";
import type { TightenedProtection } from "../protection.js";
import { GITLAB_INCLUDE, GITLAB_PIPELINE, hasMergeRequestPipelines, withoutComments } from "../workflow-files.js";

const ADVICE = `Delete ${GITLAB_INCLUDE}, and run \`invariants init --ci gitlab\` again.`;

/** Finds the ways in which the generated job can take the place of the project's tests, or of the review's status. */
export async function examinePipelineSetup(
  branches: Branches,
  branch: string,
): Promise<Pick<TightenedProtection, "warnings" | "problems">> {
  const read = async (path: string) => {
    const bytes = await unlessHidden(branches.readFile(branch, path));
    return withoutComments((bytes && decodeText(bytes)) ?? "");
  };
  const jobs = await read(GITLAB_INCLUDE);
  const pipeline = jobs && (await read(GITLAB_PIPELINE));
  if (!pipeline.includes(GITLAB_INCLUDE)) return {};
  const sharedName = /^invariants:/m.test(jobs)
    ? [`The job in ${GITLAB_INCLUDE} has the name of the review's status, so each can hide the other. ${ADVICE}`]
    : [];
  if (!/if:.*CI_MERGE_REQUEST_IID/.test(jobs) || hasMergeRequestPipelines(pipeline)) return { warnings: sharedName };

  const displaces = `${GITLAB_INCLUDE} starts a merge request pipeline, and "Pipelines must succeed" then ignores the tests in the branch's pipeline. ${ADVICE}`;
  const includesOthers = /\.ya?ml\b|\bcomponent:/.test(pipeline.replaceAll(GITLAB_INCLUDE, ""));
  if (includesOthers) return { warnings: [`Unless an included file runs your tests for merge requests, ${displaces}`] };
  return /^\s+(script|trigger|run):/m.test(pipeline) ? { problems: [displaces] } : { warnings: sharedName };
}
