import type { Finding } from "../../../core/report/report.js";
import type { Invariant } from "../../../core/spec/spec.js";
import { oneLine, shorten } from "../../../util/text.js";
import { type Block, delimit, sourceBlocks } from "./data.js";
import { wholeOf } from "./excerpt.js";
import { JUDGING, REPAIR, REPORTED_VIOLATIONS, STAGES } from "./instructions.js";
import { hasReportedViolations, type Question, type QuestionInvariant } from "./question.js";

/** What changes least comes first, so that a server can reuse a cached prefix. */
export function renderPrompt(question: Question): string {
  const { stage, subjects, context, excerpts, listing } = question;
  const ids = subjects.map(({ invariant }) => invariant.id).join(", ");
  return [
    JUDGING,
    `# Task\n${STAGES[stage]}${hasReportedViolations(question) ? `\n${REPORTED_VIOLATIONS}` : ""}`,
    "# Invariants",
    ...subjects.map(renderInvariant),
    ...section("Context", sourceBlocks(context.map(wholeOf), "context")),
    ...section("Files in the scope", listing.length > 0 ? [{ label: "list", body: listing.join("\n") }] : []),
    ...section("Source", sourceBlocks(excerpts)),
    ...section("What the readers reported", subjects.flatMap(reportedBlocks)),
    `# Answer\nThe material ends here. Give the JSON object now, with a result for each of: ${ids}.`,
  ].join("\n\n");
}

const LONGEST_ECHO = 20_000;

/** The same prompt again, followed by the answer that it got and what was wrong with that. */
export function renderRepair(prompt: string, answer: string, problems: readonly string[], task = REPAIR): string {
  return [
    prompt,
    `# Repair\n${task}`,
    delimit({ label: "your answer", body: shorten(answer, LONGEST_ECHO) }),
    delimit({ label: "problems", body: problems.map((problem) => `- ${oneLine(problem)}`).join("\n") }),
  ].join("\n\n");
}

/** All that a prompt says of an invariant, which makes it the right thing to key a cache by. */
export function renderInvariant({
  invariant,
  permissions,
}: Pick<QuestionInvariant, "invariant" | "permissions">): string {
  return [
    `## ${invariant.id}`,
    `Statement: ${invariant.statement}`,
    ...(invariant.hint ? [`Hint: ${invariant.hint}`] : []),
    `Scope: ${scopeOf(invariant)}`,
    ...permissions.map((one) => `Permission, in ${scopeOf(one)}: ${one.statement}${one.hint ? ` (${one.hint})` : ""}`),
  ].join("\n");
}

export function renderReported({ path, line, note }: Finding): string {
  return `${JSON.stringify(path)}${line === null ? " (lacking)" : ` line ${line}`}: ${oneLine(note)}`;
}

function reportedBlocks({ invariant, reportedViolations, passages }: QuestionInvariant): Block[] {
  const numbered = reportedViolations.map((violation, index) => `${index + 1}. ${renderReported(violation)}`);
  return [
    { label: `violations of ${invariant.id}`, body: numbered.join("\n") },
    { label: `passages for ${invariant.id}`, body: passages.map(renderReported).join("\n") },
  ].filter((block) => block.body !== "");
}

function scopeOf({ scope }: Invariant): string {
  return scope.length > 0 ? scope.join(", ") : "the whole repository";
}

function section(title: string, blocks: readonly Block[]): string[] {
  return blocks.length > 0 ? [`# ${title}`, ...blocks.map(delimit)] : [];
}
