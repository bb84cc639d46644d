// The parts of a review that answer a dispute, and that tell the author how to get past a block.

import type { ReviewRecord } from "../../adapters/forges/record.js";
import { isBlocking, newFindings } from "../../core/report/outcome.js";
import type { Result } from "../../core/report/report.js";
import { markdownCode } from "../../util/markdown.js";
import { listSome, shorten } from "../../util/text.js";
import type { PullCheck } from "./check-pull.js";
import { SECOND_OPINION_COMMAND } from "./second-opinion.js";

type Content = PullCheck & { record: ReviewRecord };

export function codeList(items: readonly string[], most = 10): string {
  return listSome(
    items.map((item) => markdownCode(shorten(item, 200))),
    most,
  );
}

export function secondOpinionNotes({ secondOpinion, record }: Content): string[] {
  if (!secondOpinion) {
    return record.withdrawn?.length ? [`A second opinion withdrew the findings of ${codeList(record.withdrawn)}.`] : [];
  }
  const { confirmModel, cleared, upheld } = secondOpinion;
  const judge = confirmModel ? markdownCode(confirmModel) : "A fresh run of the same model";
  const placesOf = (result: Result) =>
    newFindings(result).map(({ path, line }) => `${path}${line === null ? "" : `:${line}`} (${result.id})`);
  const findings = codeList(cleared.flatMap((result) => (isBlocking(result) ? placesOf(result) : [result.id])));
  const sentences = [
    upheld.length > 0 && `${judge} also finds that the change breaks ${codeList(upheld)}.`,
    cleared.length > 0 &&
      (confirmModel
        ? `${judge} finds no violation, so these findings are **withdrawn:** ${findings}.`
        : `${judge} finds no violation at ${findings}. The findings stand, since only a confirming model (\`confirm\` under \`[model]\` in the spec) or a maintainer can withdraw them.`),
    upheld.length + cleared.length === 0 &&
      "No finding of a model blocks this head, and those of exact checks cannot be withdrawn this way.",
  ];
  return [`**Second opinion,** at the author's request. ${sentences.filter(Boolean).join(" ")}`];
}

export function nextStepsNote(content: Content): string {
  const { outcome, checked, policy, record } = content;
  const maintainers = policy?.maintainers ?? [];
  const overrule =
    maintainers.length > 0
      ? `Or ask a maintainer (${codeList(maintainers)}) to approve this head, which overrules this review.`
      : "Or change the rule in a pull request of its own. Once that is merged, this one is checked again. To let a person overrule a review, name `maintainers` in `invariants/gate.toml`.";
  const list = (...steps: (string | false)[]) =>
    ["**What to do**", "", ...steps.flatMap((step) => (step ? [`- ${step}`] : []))].join("\n");
  if (outcome === "ci-failed") return list("Push a fix, or run CI again. The approval follows once it passes.");
  if (outcome === "undecided") {
    return list(
      "Fix what this review names, and push. If a model or the time limit was the cause, the next `invariants review` or poll tries again.",
      maintainers.length > 0 && overrule,
    );
  }
  if (outcome !== "violations") return "";
  const deciders = (checked?.report.results ?? []).filter(isBlocking).map(({ decided_by }) => decided_by);
  const command = markdownCode(`invariants check --changed origin/${record.base}`);
  return list(
    `Fix the change, and push. ${command} runs the check on your machine.`,
    deciders.includes("model") &&
      record.withdrawn === undefined &&
      `If you think that a model's finding is wrong, comment \`${SECOND_OPINION_COMMAND}\` on this pull request. The author can ask once for each head. The model does not see the comment.`,
    deciders.includes("exact") &&
      maintainers.length > 0 &&
      "If an exact check should make an exception here, add a comment `invariants-ignore ID: why` above the line, for a maintainer to approve.",
    overrule,
  );
}
