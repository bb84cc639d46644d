import { resolve } from "node:path";
import { locateRules, rulesIn } from "../../check/rules.js";
import { readReport } from "../../core/report/read.js";
import type { Report } from "../../core/report/report.js";
import { commitSnapshot } from "../../core/scope/committed.js";
import { SPEC_PATH, type Spec, withStrict } from "../../core/spec/spec.js";
import { shortId } from "../../util/git/short-id.js";
import { listSome } from "../../util/text.js";
import type { AuditOptions } from "./options.js";
import type { TreeVerdict } from "./report.js";

/** Whether the released commit passes its own spec, by a saved report or by one made now. */
export async function verifyTree(root: string, commit: string, options: AuditOptions): Promise<TreeVerdict> {
  const saved = options.report === undefined ? null : readReport(resolve(options.cwd ?? ".", options.report));
  const snapshot = await commitSnapshot(root, commit);
  const rules = await rulesIn(snapshot, shortId(commit), locateRules({ cwd: root, root, isGit: true }, undefined));
  if (!rules) return { status: "fail", reason: `the released commit has no ${SPEC_PATH}` };
  if (saved) return treeVerdictOf(saved, snapshot.tree, withStrict(rules.spec, options));
  const { check } = await import("../../check/check.js");
  const { strict, backend, model, command, timeout, env, log, cache, cacheDir, signal } = options;
  const report = await check({
    cwd: root,
    at: commit,
    strict,
    backend,
    model,
    command,
    timeout,
    env,
    log,
    cache,
    cacheDir,
    signal,
  });
  return treeVerdictOf(report, snapshot.tree, rules.spec);
}

/** The exit code of the run that made a report proves nothing: a partial run exits with 0 too. */
export function treeVerdictOf(report: Report, tree: string | null, spec: Spec): TreeVerdict {
  const fail = (reason: string): TreeVerdict => ({ status: "fail", reason });
  const advice = "Make it with `invariants check --at TAG --json-out FILE`";
  if (report.tree === null) return fail(`the report was made with uncommitted changes. ${advice}`);
  if (report.tree !== tree) return fail(`the report is for another tree, not the released one. ${advice}`);
  if (report.spec_digest !== spec.digest)
    return fail(`the report is for another spec, not the released one. ${advice}`);
  if (spec.strict && !report.strict) return fail(`the report is not from a strict check. ${advice}, and add --strict`);

  const required = spec.invariants.filter(({ severity }) => severity === "error");
  const results = new Map(report.results.map((result) => [result.id, result]));
  const graded = (grade: string) => required.filter(({ id }) => (results.get(id)?.grade ?? "skipped") === grade);
  const failed = graded("fail").map(({ id }) => `${id} (${results.get(id)?.evidence[0] ?? "no evidence given"})`);
  if (failed.length > 0) return fail(`the released tree violates ${listSome(failed)}`);
  const skipped = graded("skipped").map(({ id }) => id);
  if (skipped.length > 0) return fail(`the report skipped ${listSome(skipped)}. ${advice}`);
  const undecided = graded("error").map(({ id }) => `${id} (${results.get(id)?.rationale})`);
  if (undecided.length > 0) return { status: "unknown", reason: `could not decide ${listSome(undecided, 2)}` };
  return { status: "pass", reason: `the released tree passes: ${report.summary}` };
}
