// The wording that formats share. All of it is plain text, which each format escapes in its own way.

import { describeDoubts } from "../core/report/doubts.js";
import type { Coverage, Finding, Report, Result, SkipReason, SuppressedFinding, Usage } from "../core/report/report.js";
import { formatCost } from "../core/report/usage.js";
import type { Omission } from "../core/scope/content.js";
import { groupBy, uniqueBy } from "../util/collections.js";
import { count, formatBytes, formatNumber, listSome, oneLine } from "../util/text.js";

const DECIDERS = { exact: "decided exactly", model: "judged by a model", permission: "a permission" };

const SKIP_REASONS: Record<SkipReason, string> = {
  "not-selected": "not selected",
  "exact-only": "a model is needed, and --exact-only was given",
  unchanged: "nothing in scope changed",
  "other-shard": "in another shard",
  deleted: "deleted with its files",
};

const OMISSIONS: Record<Omission, string> = {
  binary: "binary",
  submodule: "submodule",
  link: "link that leaves the repository",
  secret: "likely secret",
  rules: "the rules themselves",
  lockfile: "lockfile",
  image: "image or font",
  minified: "minified",
  generated: "generated",
};

/** "ID: statement". A report saved by another version may have no statement. */
export function titleOf({ id, statement }: Result): string {
  return statement === "" ? id : `${id}: ${statement}`;
}

export function placeOf({ path, line }: Finding): string {
  return line === null ? path : `${path}:${line}`;
}

/** The finding's note, preceded by tags such as "(inherited)". */
export function noteOf({ note, line, status }: Finding): string {
  const tags = [status, line === null && "missing file"].filter(Boolean);
  return tags.length > 0 ? `(${tags.join(", ")}) ${note}` : note;
}

/**
 * The chain of imports from a finding's file to its target. Null for a direct import, or if the note already has it.
 */
export function chainOf({ chain = [], note }: Finding): string | null {
  const way = chain.join(" -> ");
  return chain.length > 1 && !note.includes(way) ? way : null;
}

export function suppressionOf({ by, reason }: SuppressedFinding): string {
  return by === "baseline" ? "in the baseline" : `ignored${reason ? `: ${reason}` : ""}`;
}

export function skipReasonOf({ skipped_because, rationale }: Result): string {
  return (skipped_because && SKIP_REASONS[skipped_because]) ?? rationale;
}

/** Facts about how a result was decided: by what, from how many files, and with how many votes. */
export function basisOf(result: Result): string[] {
  const { decided_by, cached, read, votes, confirmation, suppressed = [] } = result;
  return [
    decided_by && DECIDERS[decided_by],
    cached && "cached",
    read && describeCoverage(read),
    votes && `votes: ${describeVotes(votes)}`,
    confirmation && `${confirmation.agreed ? "confirmed" : "fail not confirmed"} by ${confirmation.model}`,
    ...[...groupBy(suppressed, ({ by }) => by)].map(
      ([by, { length }]) =>
        `${count(length, "finding")} suppressed ${by === "baseline" ? "by the baseline" : "inline"}`,
    ),
  ].filter((fact) => typeof fact === "string");
}

function describeCoverage({ mode, files, bytes, parts, from_edit }: Coverage): string {
  const amount = `${count(files, "file")} (${formatBytes(bytes)})`;
  if (mode === "explored") return `an agent explored ${amount} and chose what to read`;
  if (from_edit) return `read ${amount} earlier, and now the edit`;
  return `read ${amount}${mode === "parts" ? ` in ${count(parts, "part")}` : ""}`;
}

function describeVotes({ pass, fail, error }: NonNullable<Result["votes"]>): string {
  return `${pass} pass, ${fail} fail${error > 0 ? `, ${error} undecided` : ""}`;
}

/** One line for each reason that files were left out, naming up to `most` of them. */
export function omissionsOf(results: readonly Result[], most = Number.POSITIVE_INFINITY): string[] {
  const files = uniqueBy(
    results.flatMap((result) => result.not_sent ?? []),
    ({ path }) => path,
  );
  return [...groupBy(files, ({ reason }) => reason)].map(([reason, group]) => {
    const paths = group.map(({ path }) => path);
    return `Not sent (${OMISSIONS[reason] ?? reason}): ${listSome(paths, most)}`;
  });
}

/** One line for each cause of doubt, with all of its places. */
export function doubtsOf({ doubts = [] }: Result): string[] {
  return [...groupBy(doubts, ({ decisive }) => decisive)].flatMap(([isDecisive, group]) =>
    describeDoubts(group).map((text) => `${isDecisive ? "Doubt" : "Doubt with no effect here"}: ${text}`),
  );
}

export interface ReportWarning {
  /** The invariants that it concerns, as a short list. */
  ids: string;
  text: string;
}

/** Each distinct warning once. */
export function warningsOf(results: readonly Result[]): ReportWarning[] {
  const all = results.flatMap(({ id, warnings = [] }) => warnings.map((warning) => ({ id, warning })));
  return [...groupBy(all, ({ warning }) => warning)].map(([text, group]) => ({
    ids: listSome(group.map(({ id }) => id)),
    text,
  }));
}

export function describeUsage({ requests, input_tokens, output_tokens, cost_usd }: Usage): string {
  const cost = cost_usd === undefined ? "" : `, about ${formatCost(cost_usd)}`;
  const tokens = `${formatNumber(input_tokens)} tokens in, ${formatNumber(output_tokens)} out${cost}`;
  // A command backend may not count tokens, and "0 tokens" would say that it was free.
  return `${count(requests, "request")}${input_tokens + output_tokens > 0 ? ` (${tokens})` : ""}`;
}

/** What was checked, and against what. */
export function subjectOf({ name, base, rules_from, shard }: Report): string[] {
  return [
    `Invariants of ${oneLine(name) || "this repository"}`,
    ...(shard ? [`shard ${shard.index}/${shard.count}`] : []),
    ...(base ? [`changes since ${base.slice(0, 12)}`] : []),
    ...(rules_from ? [`rules from ${rules_from.slice(0, 12)}`] : []),
  ];
}

/** What a model read, and what that cost. Empty when none was needed. */
export function costOf({ results, usage }: Report): string[] {
  const coverages = results.flatMap(({ read }) => (read && read.mode !== "explored" ? [read] : []));
  const files = new Set(coverages.flatMap(({ paths }) => paths)).size;
  const cached = results.filter((result) => result.cached).length;
  return [
    files > 0 && `${count(files, "file")} read by a model`,
    cached > 0 && `${count(cached, "verdict")} cached`,
    usage.requests > 0 && describeUsage(usage),
  ].filter((fact) => fact !== false);
}
