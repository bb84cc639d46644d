import { summarise } from "../core/report/outcome.js";
import type { Report, Result } from "../core/report/report.js";
import { totalUsage } from "../core/report/usage.js";
import { readScope } from "../core/scope/scope.js";
import { groupBy } from "../util/collections.js";
import { digestOf, sha256 } from "../util/digest.js";
import { UserError } from "../util/errors.js";
import { listSome } from "../util/text.js";
import type { CheckSubject } from "./project.js";
import { taskBuilder } from "./tasks.js";

/**
 * Recognises a JSON report. Shards that run in one folder see each other's reports, which must not change the digest.
 */
const REPORT_START = /^\{\s*"version": 1,\s*"name": .*,\s*"tree": .*,\s*"spec_digest":/;

/** A digest that all shards of one run share. It is computed from file contents, since a working tree has no id. */
export function digestOfInput(subject: CheckSubject, ...settings: unknown[]): string {
  const { snapshot, spec, baseline } = subject;
  const musts = spec.invariants.filter(({ kind }) => kind === "must").map(taskBuilder(subject));
  const { files } = readScope(snapshot, [...new Set(musts.flatMap(({ scope }) => scope.paths))]);
  return digestOf(
    spec.digest,
    spec.strict,
    baseline,
    files.filter(({ text }) => !REPORT_START.test(text)).map(({ path, text }) => [path, sha256(text)]),
    settings,
  );
}

export interface ShardReport {
  file: string;
  report: Report;
}

/** Joins the reports of every shard of one run. A missing shard, or shards from different runs, are refused. */
export function mergeReports(shards: readonly ShardReport[]): Report {
  const [first] = shards;
  if (!first) throw new UserError("There are no reports to merge. Name the JSON report of each shard.");
  refuseIncomplete(shards, first);
  const reports = shards.map(({ report }) => report);
  const { shard: _, ...common } = first.report;
  const results = common.results.map(({ id }) => resultFor(id, reports));
  return {
    ...common,
    tree: reports.every(({ tree }) => tree === common.tree) ? common.tree : null,
    summary: summarise(results),
    results,
    usage: totalUsage(reports.map(({ usage }) => usage)),
  };
}

function refuseIncomplete(shards: readonly ShardReport[], first: ShardReport): void {
  const runOf = ({ spec_digest, shard, results }: Report) =>
    digestOf(
      spec_digest,
      shard?.input,
      shard?.count,
      results.map(({ id }) => id),
    );
  const trees = new Set<string>();
  for (const { file, report } of shards) {
    if (!report.shard) throw new UserError(`${file} is not the report of a shard. Make it with --shard I/N.`);
    if (report.tree) trees.add(report.tree);
    if (runOf(report) !== runOf(first.report) || trees.size > 1) {
      throw new UserError(
        `${file} and ${first.file} are not from one run: the code, rules or flags differ. Run every shard on the same commit.`,
      );
    }
  }
  const byIndex = groupBy(shards, ({ report }) => report.shard?.index);
  for (const [index, [one, other]] of byIndex) {
    if (other) throw new UserError(`${one.file} and ${other.file} are both shard ${index}. Name each shard once.`);
  }
  const count = first.report.shard?.count ?? 0;
  const indexes = Array.from({ length: Math.min(count, shards.length + 10) }, (_, index) => index + 1);
  const missing = indexes.filter((index) => !byIndex.has(index)).map((index) => `${index}/${count}`);
  if (missing.length > 0)
    throw new UserError(`Missing shard ${listSome(missing)}. Run it, and merge all ${count} reports.`);
}

function resultFor(id: string, reports: readonly Report[]): Result {
  const all = reports.flatMap(({ results }) => results.filter((result) => result.id === id));
  const [own, ...others] = all.filter((result) => result.skipped_because !== "other-shard");
  if (own && others.every(({ grade }) => grade === "skipped" && own.grade === "skipped")) return own;
  throw new UserError(
    `${own ? "More than one" : "No"} shard checked ${id}. Run every shard with the same version and flags.`,
  );
}
