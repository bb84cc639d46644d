// Branch protection, the rights of accounts, and what protection does to a merge.
import { namesCheck } from "../../../src/adapters/forges/checks.js";
import type { ForgeKind } from "../../../src/adapters/forges/location.js";
import { listAt, numberAt, textsAt, valueAt } from "../../../src/util/json.js";
import { giteaUser } from "./gitea.js";
import { githubUser } from "./github.js";
import type { HostedRepo } from "./repo.js";
import { type Call, found, paged, Refusal, type Routes } from "./route.js";
import { latestStatuses, statusesOf } from "./statuses.js";

export type Fields = Record<string, unknown>;

export interface Guard {
  /** By name, as the forge stores them. On GitHub, as they were PUT. */
  rules: Map<string, Fields>;
  /** Gitea: the owners of the organisation. */
  owners?: string[];
  /** Whoever is not listed is an admin. */
  roles: Map<string, "admin" | "write" | "read" | "none">;
  /** GitLab Free, or a private repository on GitHub Free. */
  isFreePlan: boolean;
  /** GitHub, as they were sent. */
  rulesets: Fields[];
  /** GitLab's Community Edition, as opposed to the Enterprise Edition without a licence. */
  isCommunity?: boolean;
  /** GitLab: settings of the project, of its approvals, and its approval rules. */
  project: Fields;
  approvals: Fields;
  approvalRules: Fields[];
}

export const ACTIONS_APP = 15368;

const GUARDS = new WeakMap<HostedRepo, Guard>();

export function guardOf(repo: HostedRepo): Guard {
  const guard = GUARDS.get(repo) ?? {
    rules: new Map(),
    roles: new Map(),
    isFreePlan: false,
    rulesets: [],
    project: { only_allow_merge_if_pipeline_succeeds: false, allow_merge_on_skipped_pipeline: false },
    approvals: {
      reset_approvals_on_push: false,
      merge_requests_author_approval: true,
      disable_overriding_approvers_per_merge_request: false,
    },
    approvalRules: [],
  };
  GUARDS.set(repo, guard);
  return guard;
}

export function roleOf(repo: HostedRepo, login: string): string {
  return repo.forge.users.has(login) ? (guardOf(repo).roles.get(login) ?? "admin") : "none";
}

export function asAdmin({ repo, user, forge }: Call): Guard {
  if (roleOf(repo, user.login) === "admin") return guardOf(repo);
  throw forge.kind === "github" ? new Refusal(404, "Not Found") : new Refusal(403, "Forbidden");
}

/** A rule of the branch's own name comes before the globs. */
function ruleFor(repo: HostedRepo, branch: string): Fields | undefined {
  const { rules } = guardOf(repo);
  return rules.get(branch) ?? [...rules].find(([name]) => namesCheck(name, branch, { isGlob: true }))?.[1];
}

function requiredChecks(rule: Fields | undefined): string[] {
  if (rule?.enable_status_check) return listAt(rule, "status_check_contexts") as string[];
  return textsAt(rule, "required_status_checks.checks", "context");
}

/** Why the protection stops a merge, if it does. */
export function protectionBlock({ repo, pull, body, user }: Call): string | null {
  const rule = ruleFor(repo, pull.base);
  const mayOverride = repo.forge.kind === "github" ? !rule?.enforce_admins : valueAt(body, "force_merge") === true;
  if (!rule || (mayOverride && roleOf(repo, user.login) === "admin")) return null;
  const wanted =
    numberAt(rule, "required_approvals") ??
    numberAt(rule, "required_pull_request_reviews.required_approving_review_count") ??
    numberAt(guardOf(repo).approvalRules[0], "approvals_required");
  const approvals = pull.reviews.filter(
    ({ verdict, isStale, isDismissed }) => verdict === "approved" && !isStale && !isDismissed,
  );
  if (approvals.length < (wanted ?? 0)) return "Does not have enough approvals";
  const isRejected = pull.reviews.some(({ verdict, isDismissed, user }, at) => {
    const isLatest = !pull.reviews.slice(at + 1).some((later) => later.user === user && later.verdict === "approved");
    return verdict === "changes-requested" && !isDismissed && isLatest;
  });
  if (rule.block_on_rejected_reviews && isRejected) return "There are requested changes";
  const green = latestStatuses(repo, pull.head).filter(({ state }) => state === "success");
  const isGreen = (required: string) => green.some(({ name }) => namesCheck(required, name, { isGlob: true }));
  return requiredChecks(rule).every(isGreen) ? null : "Not all required status checks successful";
}

const GITEA_DEFAULTS: Fields = {
  enable_push: false,
  enable_push_whitelist: false,
  push_whitelist_usernames: [],
  push_whitelist_teams: [],
  push_whitelist_deploy_keys: false,
  enable_merge_whitelist: false,
  merge_whitelist_usernames: [],
  merge_whitelist_teams: [],
  enable_status_check: false,
  status_check_contexts: null,
  required_approvals: 0,
  enable_approvals_whitelist: false,
  approvals_whitelist_username: [],
  approvals_whitelist_teams: [],
  block_on_rejected_reviews: false,
  dismiss_stale_approvals: false,
  ignore_stale_approvals: false,
  require_signed_commits: false,
  unprotected_file_patterns: "",
};

function saveGiteaRule(call: Call, name: string, before: Fields): Fields {
  const sent = { ...(call.body as Fields) };
  // The switches of the push allowlist are read only beside enable_push.
  if (sent.enable_push === undefined)
    for (const key of ["enable_push_whitelist", "push_whitelist_deploy_keys"]) delete sent[key];
  for (const key of Object.keys(sent).filter((field) => /_usernames?$/.test(field))) {
    const logins = sent[key] as string[];
    const stranger = logins.find((login) => !call.forge.users.has(login));
    if (stranger) throw new Refusal(422, `user does not exist [name: ${stranger}]`);
    // Those who lack access are dropped without a word.
    sent[key] = logins.filter((login) => roleOf(call.repo, login) !== "none");
  }
  const rule = { ...before, ...sent, rule_name: name };
  guardOf(call.repo).rules.set(name, rule);
  return rule;
}

const GITHUB_SWITCHES =
  "enforce_admins required_linear_history allow_force_pushes allow_deletions block_creations required_conversation_resolution lock_branch allow_fork_syncing";

/** GET wraps what PUT takes plain. */
function githubProtection(rule: Fields) {
  const actors = (given: unknown) => ({
    users: listAt(given, "users").map((login) => ({ login })),
    teams: listAt(given, "teams").map((slug) => ({ slug })),
    apps: listAt(given, "apps").map((slug) => ({ slug })),
  });
  const reviews = Object.entries(rule.required_pull_request_reviews ?? {});
  const checks = rule.required_status_checks as Fields | null;
  return {
    ...Object.fromEntries(GITHUB_SWITCHES.split(" ").map((name) => [name, { enabled: rule[name] === true }])),
    ...(checks && { required_status_checks: { ...checks, contexts: requiredChecks(rule) } }),
    ...(reviews.length > 0 && {
      required_pull_request_reviews: Object.fromEntries(
        reviews.map(([name, value]) => [name, typeof value === "object" ? actors(value) : value]),
      ),
    }),
    ...(rule.restrictions ? { restrictions: actors(rule.restrictions) } : {}),
  };
}

function asGithubAdmin(call: Call): Guard {
  const guard = asAdmin(call);
  if (guard.isFreePlan)
    throw new Refusal(403, "Upgrade to GitHub Pro or make this repository public to enable this feature.");
  if (!call.repo.bare.tip(call.params.branch ?? "")) throw new Refusal(404, "Branch not found");
  return guard;
}

/** PUT replaces the whole rule. */
function saveGithubRule(call: Call): Fields {
  const { rules } = asGithubAdmin(call);
  const rule = { ...(call.body as Fields) };
  const [contexts, checks] = ["contexts", "checks"].map((list) => listAt(rule, `required_status_checks.${list}`));
  if (contexts?.length && checks?.length) throw new Refusal(422, 'More than one subschema in "oneOf" matched.');
  if (rule.required_status_checks) {
    const all = [...(contexts ?? []).map((context) => ({ context })), ...(checks as Fields[])] as Fields[];
    rule.required_status_checks = {
      strict: valueAt(rule, "required_status_checks.strict"),
      // A check that names no App, not even -1, is tied to the one that has reported it lately.
      checks: all.map((check) => {
        const hasJob = statusesOf(call.repo).some(({ name, isJob }) => isJob && name === check.context);
        return { context: check.context, app_id: !check.app_id && hasJob ? ACTIONS_APP : numberAt(check, "app_id") };
      }),
    };
  }
  rules.set(call.params.branch ?? "", rule);
  return rule;
}

const REPO = "/repos/{owner}/{repo}";
const forget = (call: Call, name = "") => ({ status: asAdmin(call).rules.delete(name) ? 204 : 404 });
const aboutRepo = ({ repo, user }: Call) => {
  const role = roleOf(repo, user.login);
  const permissions = { admin: role === "admin", push: role === "admin" || role === "write", pull: true };
  const owner = { login: repo.slug.split("/")[0] };
  return { body: { id: repo.id, full_name: repo.slug, default_branch: "main", owner, permissions } };
};
const permission = (show: typeof giteaUser) => (call: Call) => {
  // Gitea lets only an admin ask about someone else.
  if (call.forge.kind === "gitea" && call.params.login !== call.user.login) asAdmin(call);
  const user = found(call.forge.users.get(call.params.login ?? ""));
  return { body: { permission: roleOf(call.repo, user.login), user: show(user) } };
};

export const restProtectionRoutes: Record<Exclude<ForgeKind, "gitlab">, Routes> = {
  gitea: {
    [`GET ${REPO}`]: aboutRepo,
    [`GET ${REPO}/collaborators/{login}/permission`]: permission(giteaUser),
    "GET /users/{login}/orgs/{org}/permissions": ({ forge, params: { login = "", org } }) => {
      const repos = [...forge.repos.values()].filter(({ slug }) => slug.startsWith(`${org}/`));
      const isOwner = repos.some((repo) => guardOf(repo).owners?.includes(login));
      return { body: { is_owner: isOwner, is_admin: repos.some((repo) => roleOf(repo, login) === "admin") } };
    },
    [`GET ${REPO}/branches/{branch}`]: ({ repo, params: { branch = "" } }) => {
      const rule = ruleFor(repo, branch);
      const checks = {
        enable_status_check: rule?.enable_status_check === true,
        status_check_contexts: requiredChecks(rule),
      };
      return {
        body: { name: branch, commit: { id: found(repo.bare.tip(branch)) }, protected: Boolean(rule), ...checks },
      };
    },
    [`GET ${REPO}/branch_protections`]: (call) => ({ body: [...asAdmin(call).rules.values()] }),
    [`POST ${REPO}/branch_protections`]: (call) => {
      const name = String(valueAt(call.body, "rule_name"));
      if (asAdmin(call).rules.has(name)) throw new Refusal(403, "Branch protection already exist");
      return { status: 201, body: saveGiteaRule(call, name, GITEA_DEFAULTS) };
    },
    [`PATCH ${REPO}/branch_protections/{name}`]: (call) => {
      const { name = "" } = call.params;
      return { body: saveGiteaRule(call, name, found(asAdmin(call).rules.get(name))) };
    },
    [`DELETE ${REPO}/branch_protections/{name}`]: (call) => forget(call, call.params.name),
  },
  github: {
    [`GET ${REPO}`]: aboutRepo,
    [`GET ${REPO}/collaborators/{login}/permission`]: permission(githubUser),
    [`GET ${REPO}/branches`]: (call) => {
      const names = [...call.repo.bare.refs().keys()].flatMap((ref) => /^refs\/heads\/(.+)/.exec(ref)?.[1] ?? []);
      return paged(call, names, (name) => ({ name }));
    },
    [`GET ${REPO}/branches/{branch}`]: ({ repo, params: { branch = "" } }) => {
      const rule = ruleFor(repo, branch);
      const protection = { required_status_checks: { contexts: requiredChecks(rule) } };
      return {
        body: { name: branch, commit: { sha: found(repo.bare.tip(branch)) }, protected: Boolean(rule), protection },
      };
    },
    [`GET ${REPO}/branches/{branch}/protection`]: (call) => {
      asGithubAdmin(call);
      const rule = ruleFor(call.repo, call.params.branch ?? "");
      if (!rule) throw new Refusal(404, "Branch not protected");
      return { body: githubProtection(rule) };
    },
    [`PUT ${REPO}/branches/{branch}/protection`]: (call) => ({ body: githubProtection(saveGithubRule(call)) }),
    [`DELETE ${REPO}/branches/{branch}/protection`]: (call) => forget(call, call.params.branch),
  },
};
