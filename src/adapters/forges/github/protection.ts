// GitHub applies classic branch protection and every ruleset together. What the policy needs and none of them has is
// added in the kind that the branch already uses.
import { decodeText } from "../../../util/decode.js";
import type { Branches } from "../branches.js";
import { STATUS_NAME } from "../checks.js";
import type { RepositoryApi } from "../common/api.js";
import { unlessHidden } from "../errors.js";
import type { MergeQueue } from "../merging.js";
import {
  ADMINS_NOTE,
  type DesiredProtection,
  differences,
  listSetting,
  type ProtectionSettings,
  type Protector,
  pushersNote,
  type TightenedProtection,
} from "../protection.js";
import { ACTIONS_WORKFLOW, JOB_NAME, withoutComments } from "../workflow-files.js";
import { readClassic, tightenClassic, withClassicStatus, writeClassic } from "./classic-protection.js";
import {
  isRulesetSetting,
  RULESET_BYPASS,
  RULESET_CHECKS,
  readOwnRuleset,
  tightenOwnRuleset,
  writeOwnRuleset,
} from "./own-ruleset.js";
import { BYPASS, CHECKS } from "./protection-shapes.js";
import { checksIn, isWrongCheck, type StatusSource, statusNotes, statusSourceOf } from "./required-status.js";
import {
  checksOfRules,
  describeRuleset,
  enforcedBy,
  isAdmin,
  MAX_APPROVALS,
  parametersOf,
  type Ruleset,
  readOtherRulesets,
  rulesetProblems,
} from "./rulesets.js";

const ALL_ENFORCED = { reviews: true, status: true, noForcePush: true };

export function githubProtector(api: RepositoryApi, branches: Branches, queue: MergeQueue): Protector {
  return {
    supportsGlob: () => false,
    ruleNames: async () => [],
    read: async (name) => ({ ...(await readClassic(api, name)), ...(await readOwnRuleset(api, name)) }),
    async tighten(current, desired, branch) {
      const [source, rulesets, workflow, isQueued] = await Promise.all([
        statusSourceOf(api.http, desired),
        readOtherRulesets(api, branch),
        unlessHidden(branches.readFile(branch, ACTIONS_WORKFLOW)),
        queue.isRequired(branch),
      ]);
      const { settings, notes } = tighten(current, desired, { branch, rulesets, source });
      const hasQueue = isQueued || rulesets.some(({ rules }) => parametersOf(rules, "merge_queue").length > 0);
      if (hasQueue && desired.requiresStatus) {
        notes.push(
          `${branch} has a merge queue, which waits for the "${STATUS_NAME}" status on each merge group. Keep \`invariants watch\` running to post it.`,
        );
      }
      return {
        settings,
        notes,
        warnings: workflow ? workflowWarnings(decodeText(workflow) ?? "", desired, hasQueue) : [],
        problems: desired.requiresStatus ? rulesetProblems(rulesets, source) : [],
      };
    },
    async write(name, current, wanted) {
      const changed = differences(current, wanted).map(({ setting }) => setting);
      const steps = [
        ...(changed.some(isRulesetSetting) ? [() => writeOwnRuleset(api, name, wanted)] : []),
        ...(changed.every(isRulesetSetting) ? [] : [() => writeClassic(api, name, wanted)]),
      ];
      // Where one kind replaces the other, the new one comes first, so a failure never leaves the branch with neither.
      for (const step of wanted.ruleset ? steps : steps.reverse()) await step();
    },
    isProjectWide: isRulesetSetting,
  };
}

function tighten(
  current: ProtectionSettings,
  desired: DesiredProtection,
  { branch, rulesets, source }: { branch: string; rulesets: readonly Ruleset[]; source: StatusSource },
): TightenedProtection {
  const notes = [
    "GitHub counts any writer's approval. Only `invariants merge` and the audit insist on the listed reviewers.",
    ...(desired.approvals > MAX_APPROVALS ? [`GitHub can require at most ${MAX_APPROVALS} approvals.`] : []),
    ...rulesets.map((ruleset) => describeRuleset(ruleset, branch, desired)),
  ];
  const enforced = enforcedBy(rulesets, desired, source);
  const isLacking = Object.values(enforced).includes(false);
  // Only classic protection takes allowlists by login.
  const hasLists = desired.pushers !== undefined || desired.mergers !== undefined;
  const prefersRuleset = current.ruleset === false && rulesets.length > 0 && !current.protected && !hasLists;
  const usesRuleset = current.ruleset === true || (prefersRuleset && isLacking);

  let settings = current;
  if (desired.requiresStatus && checksIn(current, CHECKS).some((check) => isWrongCheck(check, source)))
    settings = withClassicStatus(settings, source);
  if (usesRuleset) settings = { ...settings, ...tightenOwnRuleset(current, desired, { branch, enforced, source }) };
  const usesClassic = hasLists || (isLacking && !usesRuleset);
  if (usesClassic)
    settings = tightenClassic(settings, desired, { enforced: usesRuleset ? ALL_ENFORCED : enforced, source }, notes);

  const checks = [CHECKS, RULESET_CHECKS].flatMap((place) => checksIn(settings, place));
  if (desired.requiresStatus)
    notes.push(...statusNotes([...checks, ...checksOfRules(rulesets.flatMap(({ rules }) => rules))], source));
  notes.push(...pushersNote(listSetting(settings, `${BYPASS}.actors`)));
  if (desired.pushers?.length && (usesRuleset || rulesets.length > 0))
    notes.push("--allow-push does not reach rulesets. Add those people to each ruleset's bypass list on GitHub.");
  if ((usesClassic && !settings.enforce_admins) || listSetting(settings, RULESET_BYPASS).some(isAdmin))
    notes.push(ADMINS_NOTE);
  return { settings, notes };
}

function workflowWarnings(yaml: string, { requiresStatus }: DesiredProtection, hasQueue: boolean): string[] {
  const text = withoutComments(yaml);
  const sharesName = /^ {2}invariants: *$/m.test(text) && !/^ {4}name:(?! *["']?invariants["']? *$)/m.test(text);
  return [
    requiresStatus &&
      sharesName &&
      `The job in ${ACTIONS_WORKFLOW} has the name of the review's status. It can pass for that status, and its failure blocks a maintainer's overrule. Add "name: ${JOB_NAME}" to the job.`,
    hasQueue &&
      !text.includes("merge_group") &&
      `${ACTIONS_WORKFLOW} does not run on merge groups, so the queue stalls if its job is required. Delete it, and run \`invariants init --ci\` again.`,
  ].filter((warning) => warning !== false);
}
