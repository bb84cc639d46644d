import { POLICY_PATH } from "../../../core/policy/policy.js";
import type { AuditReport } from "../report.js";

/** Something to do, and the lines to type or paste for it. */
export interface NextStep {
  text: string;
  code?: string;
}

const MAX_WAIVERS = 20;

/** How to get from this report to a pass. Empty for a pass. */
export function nextStepsOf(report: AuditReport): NextStep[] {
  const { pulls, direct_pushes, unknown_commits, errors, report: tree } = report;
  const blocked = [
    ...direct_pushes.map(({ sha }) => sha),
    ...pulls.filter(({ status }) => status === "blocked").map(({ commit }) => commit),
  ];
  const isIncomplete = errors.length + unknown_commits.length > 0 || pulls.some(({ status }) => status === "unknown");
  const steps = [
    isIncomplete && {
      text: "Some facts were not available. Fix the cause that is given above, and audit again. If the forge can never give them for a change, review that change and waive it.",
    },
    blocked.length > 0 && waiverStep([...new Set(blocked)]),
    tree &&
      tree.status !== "pass" && {
        text: `To see the invariants' results, run \`invariants check --at ${report.commit}\`. Fix what it finds through an approved pull request.`,
      },
    (blocked.length > 0 || (tree && tree.status !== "pass")) && moveStep(report),
  ];
  return steps.filter((step) => typeof step === "object");
}

function waiverStep(commits: readonly string[]): NextStep {
  const more =
    commits.length > MAX_WAIVERS
      ? ` These are the first ${MAX_WAIVERS} of ${commits.length}. To accept all history instead, run \`invariants audit --set-baseline\`.`
      : "";
  return {
    text: `Review each blocked change, then waive it in ${POLICY_PATH} through an approved pull request. Where the policy names maintainers, it needs one of them, and otherwise the bot asks for an administrator. If only this clone has a blocked commit, send that commit through a pull request instead.${more}`,
    code: commits
      .slice(0, MAX_WAIVERS)
      .map((commit) => `[[waiver]]\ncommit = "${commit}"\nreason = "…"`)
      .join("\n\n"),
  };
}

function moveStep({ tag }: AuditReport): NextStep {
  const why = "Only what the released commit holds counts, so once that pull request is merged,";
  if (tag === undefined) return { text: `${why} pull it and audit the new commit. Move any tag that you made to it.` };
  const name = /^[\w@][\w.+/@-]*$/.test(tag) ? tag : "TAG";
  return {
    text: `${why} move the tag to it and push the tag again. If the remote has this tag already, release under a new one.`,
    code: `git pull\ngit tag --force ${name}`,
  };
}
