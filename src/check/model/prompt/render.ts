import type { Finding } from "../../../core/report/report.js";
import type { Invariant } from "../../../core/spec/spec.js";
import { sum } from "../../../util/collections.js";
import { hasPlaceholder } from "../../../util/masking/mask.js";
import { oneLine, shorten } from "../../../util/text.js";
import { changeBlock, type FileChange } from "./changes.js";
import { type Codes, codeOf } from "./codes.js";
import { type Block, delimit, type Place, sourceBlocks } from "./data.js";
import { wholeOf } from "./excerpt.js";
import {
  JUDGING,
  MASKED_SECRETS,
  OPENING,
  PASSAGES_FOR_LATER,
  REPAIR,
  REPORTED_VIOLATIONS,
  STAGES,
} from "./instructions.js";
import { hasReportedViolations, type Question, type QuestionInvariant } from "./question.js";
import { answerSchema, renderShape, type Schema } from "./schema.js";

/** On so few lines, numbering them all costs little beside the instructions. */
const MOST_LINES_ALL_NUMBERED = 150;

export interface RenderedQuestion {
  prompt: string;
  schema: Schema;
  codes: Codes;
}

/** What changes least comes first, so that a server can reuse a cached prefix. */
export function renderQuestion(question: Question): RenderedQuestion {
  const { subjects, context, excerpts, listing, changes = [] } = question;
  const isShort = sum([...excerpts, ...context.map(wholeOf)], ({ from, to }) => to - from) <= MOST_LINES_ALL_NUMBERED;
  const cited = subjects.flatMap(({ reportedViolations, passages }) => [...reportedViolations, ...passages]);
  const sparse = isShort || question.numbersEveryLine ? undefined : [...cited, ...changes.flatMap(startsOfHunks)];
  const schema = answerSchema(question);
  const rules = [JUDGING, renderTask(question), "# Invariants", ...subjects.map(renderInvariant)].join("\n\n");
  const material = [
    ...section("Context", sourceBlocks(context.map(wholeOf), "context", sparse)),
    ...section("Files in the scope", listing.length > 0 ? [{ label: "list", body: listing.join("\n") }] : []),
    ...section("Source", sourceBlocks(excerpts, "file", sparse)),
    ...section("What changed", changes.map(changeBlock)),
    ...section("What the readers reported", subjects.flatMap(reportedBlocks)),
  ];
  const codes = { start_code: codeOf(rules), end_code: codeOf([rules, ...material].join()) };
  const ids = subjects.map(({ invariant }) => invariant.id).join(", ");
  const prompt = [
    // Not in the very first words, which a server keeps even when it drops what follows them.
    `${OPENING} The start code is ${codes.start_code}.`,
    rules,
    ...material,
    ...(material.some(hasPlaceholder) ? [MASKED_SECRETS] : []),
    `${renderShape(schema)}\nCopy the start code from the first paragraph. The end code is ${codes.end_code}.`,
    `# Answer\nThe material ends here. Give the JSON object now, with a result for each of: ${ids}.`,
  ].join("\n\n");
  return { prompt, schema, codes };
}

function renderTask(question: Question): string {
  const { stage, wantsPassages } = question;
  return [
    `# Task\n${STAGES[stage]}`,
    ...(stage === "whole" && wantsPassages ? [PASSAGES_FOR_LATER] : []),
    ...(stage !== "blame" && hasReportedViolations(question) ? [REPORTED_VIOLATIONS] : []),
  ].join("\n");
}

function startsOfHunks({ path, hunks }: FileChange): Place[] {
  return hunks.map(({ from }) => ({ path, line: from + 1 }));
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

function reportedBlocks({ invariant, reportedViolations, passages, dropped = [] }: QuestionInvariant): Block[] {
  const numbered = reportedViolations.map((violation, index) => `${index + 1}. ${renderReported(violation)}`);
  return [
    { label: `violations of ${invariant.id}`, body: numbered.join("\n") },
    { label: `passages for ${invariant.id}`, body: passages.map(renderReported).join("\n") },
    { label: `passages for ${invariant.id} that are gone`, body: dropped.map(renderDropped).join("\n") },
  ].filter((block) => block.body !== "");
}

function renderDropped({ path, quote, note }: Finding): string {
  return `${JSON.stringify(path)} had ${JSON.stringify(shorten(quote ?? "", 200))}: ${oneLine(note)}`;
}

function scopeOf({ scope }: Invariant): string {
  return scope.length > 0 ? scope.join(", ") : "the whole repository";
}

function section(title: string, blocks: readonly Block[]): string[] {
  return blocks.length > 0 ? [`# ${title}`, ...blocks.map(delimit)] : [];
}
