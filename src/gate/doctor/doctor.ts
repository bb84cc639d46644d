import { ForgeError, hasStatus } from "../../adapters/forges/errors.js";
import { defaultRemote } from "../../adapters/forges/remote.js";
import { findRoot, type Root } from "../../check/root.js";
import { locateRules, rulesOnDisk } from "../../check/rules.js";
import { PolicyHistory } from "../../core/policy/history.js";
import { NO_MAINTAINERS, POLICY_PATH, type Policy } from "../../core/policy/policy.js";
import { UserError } from "../../util/errors.js";
import { isShallow } from "../../util/git/clone.js";
import { count, listSome } from "../../util/text.js";
import { hookState, tagWarnings } from "../hook/install.js";
import { type CloneOptions, openClone } from "../merge/clone.js";
import type { ProtectionOptions } from "../protect/plan.js";
import { type BackendOptions, examineBackend } from "./backend.js";
import { type Diagnosis, type DiagnosisResult, ok, orError, problem, skipped, unknown, warning } from "./diagnosis.js";
import { examineProtection, examineReviewers, examineToken } from "./forge.js";

export interface DoctorOptions extends BackendOptions, CloneOptions, Pick<ProtectionOptions, "status"> {
  spec?: string;
}

/** Checks whatever is set up here. It changes nothing, and asks no model unless `askModel` is given. */
export async function doctor(options: DoctorOptions = {}): Promise<Diagnosis[]> {
  const root = await findRoot(options);
  const files = locateRules(root, options.spec);
  const rules = await orError(() => rulesOnDisk(files));
  const spec = rules instanceof UserError ? null : rules.spec;
  const [policy, policyResult] = await examinePolicy(root);
  const [backend, forge, hook] = await Promise.all([
    examine("backend", () => examineBackend(root.root, spec, options)),
    examineForge(root, policy, options),
    examine("hook", () => examineHook(root, policy)),
  ]);
  const specResult =
    rules instanceof UserError
      ? problem(rules.message)
      : ok(`${files.spec.name}: ${count(rules.spec.invariants.length, "invariant")}.`);
  return [{ topic: "spec", ...specResult }, backend, { topic: "policy", ...policyResult }, ...forge, hook];
}

export function exitCodeOfDiagnoses(diagnoses: readonly Diagnosis[]): 0 | 1 | 2 {
  if (diagnoses.some(({ state }) => state === "problem")) return 1;
  return diagnoses.some(({ state }) => state === "unknown") ? 2 : 0;
}

/** A `UserError` already says how to fix the problem. If the forge does not answer, the result is `unknown`. */
async function examine(topic: Diagnosis["topic"], work: () => Promise<DiagnosisResult>): Promise<Diagnosis> {
  const result = await orError(work);
  if (!(result instanceof UserError)) return { topic, ...result };
  const isUnreachable = result instanceof ForgeError && !hasStatus(result, 401, 403, 404);
  return { topic, ...(isUnreachable ? unknown : problem)(result.message) };
}

async function examinePolicy({ root, isGit }: Root): Promise<[Policy | null, DiagnosisResult]> {
  const history = new PolicyHistory(root);
  const onDisk = await history.onDisk();
  if (onDisk.problem) return [null, problem(onDisk.problem.message)];
  // A policy that was deleted, or that this branch lacks, still gates releases.
  const earlier = onDisk.policy || !isGit ? [] : await history.candidates(null, await defaultRemote(root));
  const policy = onDisk.policy ?? earlier.findLast((version) => version.policy)?.policy;
  if (!policy)
    return [
      null,
      skipped(`There is no ${POLICY_PATH}. To gate merges and releases, run \`invariants init --reviewer LOGIN\`.`),
    ];
  const wanted = `${count(policy.approvals, "approval")} from ${listSome([...policy.reviewers, ...policy.maintainers])}`;
  if (!onDisk.policy)
    return [policy, warning(`This checkout lacks ${POLICY_PATH}, but its history asks for ${wanted}. Restore it.`)];
  if (isGit && (await isShallow(root)))
    return [policy, warning("The audit cannot run in a shallow clone. Run `git fetch --unshallow --tags`.")];
  const summary = `${POLICY_PATH}: ${wanted}.`;
  return [policy, policy.maintainers.length > 0 ? ok(summary) : warning(`${summary} ${NO_MAINTAINERS}`)];
}

async function examineForge(root: Root, policy: Policy | null, options: DoctorOptions): Promise<Diagnosis[]> {
  const clone = await orError(() => openClone({ ...options, cwd: root.root }, "The gate"));
  if (clone instanceof UserError) {
    const isWanted = policy !== null || options.forge !== undefined || options.forgeUrl !== undefined;
    return [
      {
        topic: "forge",
        ...(isWanted ? problem(clone.message) : skipped("No forge is set up. `invariants check` does not need one.")),
      },
    ];
  }
  const { forge } = clone;
  const { kind, url, slug } = forge.location;
  const found: Diagnosis[] = [
    { topic: "forge", ...ok(`${slug} on ${kind} at ${url}`) },
    await examine("token", () => examineToken(forge, policy)),
  ];
  if (!policy) return found;
  const isReachable = found.every(({ state }) => state === "ok" || state === "warning");
  const ifReachable = (work: () => Promise<DiagnosisResult>) => async () =>
    isReachable ? work() : skipped("It needs a working token.");
  const more = await Promise.all([
    examine(
      "reviewers",
      ifReachable(() => examineReviewers(forge, policy)),
    ),
    examine(
      "protection",
      ifReachable(() => examineProtection(forge, policy, options)),
    ),
  ]);
  return [...found, ...more];
}

async function examineHook({ root, isGit }: Root, policy: Policy | null): Promise<DiagnosisResult> {
  if (!isGit || !policy) return skipped("There is no policy, so the hook has nothing to enforce.");
  const { file, isInstalled } = await hookState(root);
  if (!isInstalled)
    return problem("Release tags are pushed from this clone without an audit. Run `invariants hook install`.");
  const [unaudited] = await tagWarnings(root, policy);
  return unaudited ? warning(unaudited) : ok(file);
}
