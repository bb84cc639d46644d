// GitLab keeps protection in four places: the branch, the project, its approval settings and its approval rules.
import { listAt, numberAt, valueAt } from "../../../src/util/json.js";
import { gitlabUser } from "./gitlab.js";
import { asAdmin, type Fields, type Guard, guardOf, roleOf } from "./protection.js";
import { type Call, found, paged, Refusal, type Routes } from "./route.js";

const PROJECT = "/projects/{project}";
const LEVELS: Record<string, number> = { admin: 40, write: 30, read: 20 };

function asPremiumAdmin(call: Call): Guard {
  if (guardOf(call.repo).isFreePlan) throw new Refusal(404, "404 Not Found");
  return asAdmin(call);
}

/** As Rails nests attributes: an entry with an id is changed or destroyed, and one without is added. */
function saveRule(call: Call, rule: Fields): Fields {
  for (const action of ["push", "merge"]) {
    const levels = listAt(rule, `${action}_access_levels`) as Fields[];
    for (const sent of listAt(call.body, `allowed_to_${action}`) as Fields[]) {
      if (sent.user_id && guardOf(call.repo).isFreePlan) continue;
      if (!sent.deploy_key_id && guardOf(call.repo).isCommunity) continue;
      const known = levels.find(({ id }) => id === sent.id);
      if (known) Object.assign(known, sent);
      else levels.push({ id: call.forge.nextId(), access_level: 40, user_id: null, group_id: null, ...sent });
    }
    rule[`${action}_access_levels`] = levels.filter((level) => !level._destroy);
  }
  rule.allow_force_push = valueAt(call.body, "allow_force_push") ?? rule.allow_force_push ?? false;
  return rule;
}

function saveApprovalRule(call: Call, rule: Fields): Fields {
  const { user_ids, protected_branch_ids = [], group_ids = [], ...plain } = call.body as Fields;
  const users = [...call.forge.users.values()].filter(({ id }) => (user_ids as number[]).includes(id));
  return Object.assign(rule, plain, {
    users: users.filter(({ login }) => roleOf(call.repo, login) !== "none").map(gitlabUser),
    groups: (group_ids as number[]).map((id) => ({ id })),
    protected_branches: [...guardOf(call.repo).rules.values()].filter(({ id }) =>
      (protected_branch_ids as unknown[]).includes(id),
    ),
  });
}

const approvalRule = (call: Call) =>
  found(asPremiumAdmin(call).approvalRules.find(({ id }) => String(id) === call.params.rule));

export const gitlabProtectionRoutes: Routes = {
  "GET /users": (call) => {
    const named = [...call.forge.users.values()].filter(
      ({ login }) => login.toLowerCase() === call.query.get("username")?.toLowerCase(),
    );
    return paged(call, named, gitlabUser);
  },
  "GET /users/{user}": ({ forge, params }) => ({
    body: gitlabUser(found([...forge.users.values()].find(({ id }) => String(id) === params.user))),
  }),
  [`GET ${PROJECT}`]: ({ repo, user }) => ({
    body: {
      id: repo.id,
      path_with_namespace: repo.slug,
      default_branch: "main",
      permissions: { project_access: { access_level: LEVELS[roleOf(repo, user.login)] }, group_access: null },
      ...guardOf(repo).project,
    },
  }),
  [`PUT ${PROJECT}`]: (call) => ({ body: Object.assign(asAdmin(call).project, call.body) }),
  [`GET ${PROJECT}/members/all/{user}`]: ({ forge, repo, params }) => {
    const user = found([...forge.users.values()].find(({ id }) => String(id) === params.user));
    return { body: { ...gitlabUser(user), access_level: found(LEVELS[roleOf(repo, user.login)]) } };
  },
  [`GET ${PROJECT}/repository/branches/{branch}`]: ({ repo, params: { branch = "" } }) => ({
    body: { name: branch, commit: { id: found(repo.bare.tip(branch)) } },
  }),
  [`GET ${PROJECT}/protected_branches`]: (call) => paged(call, [...asAdmin(call).rules.values()], (rule) => rule),
  [`POST ${PROJECT}/protected_branches`]: (call) => {
    const { rules } = asAdmin(call);
    const name = String(valueAt(call.body, "name"));
    if (rules.has(name)) throw new Refusal(409, `Protected branch '${name}' already exists`);
    const level = (action: string) => [
      { id: call.forge.nextId(), access_level: numberAt(call.body, `${action}_access_level`) ?? 40, user_id: null },
    ];
    rules.set(
      name,
      saveRule(call, {
        id: call.forge.nextId(),
        name,
        push_access_levels: level("push"),
        merge_access_levels: level("merge"),
      }),
    );
    return { status: 201, body: rules.get(name) };
  },
  // It does not take the scalars that POST takes.
  [`PATCH ${PROJECT}/protected_branches/{name}`]: (call) => ({
    body: saveRule(call, found(asAdmin(call).rules.get(call.params.name ?? ""))),
  }),
  [`DELETE ${PROJECT}/protected_branches/{name}`]: (call) => ({
    status: asAdmin(call).rules.delete(call.params.name ?? "") ? 204 : 404,
  }),
  [`GET ${PROJECT}/approvals`]: (call) => ({ body: asPremiumAdmin(call).approvals }),
  [`POST ${PROJECT}/approvals`]: (call) => ({
    status: 201,
    body: Object.assign(asPremiumAdmin(call).approvals, call.body),
  }),
  [`GET ${PROJECT}/approval_rules`]: (call) => paged(call, asPremiumAdmin(call).approvalRules, (rule) => rule),
  [`POST ${PROJECT}/approval_rules`]: (call) => {
    const { approvalRules } = asPremiumAdmin(call);
    approvalRules.push(saveApprovalRule(call, { id: call.forge.nextId() }));
    return { status: 201, body: approvalRules.at(-1) };
  },
  [`PUT ${PROJECT}/approval_rules/{rule}`]: (call) => ({ body: saveApprovalRule(call, approvalRule(call)) }),
  [`DELETE ${PROJECT}/approval_rules/{rule}`]: (call) => {
    const { approvalRules } = guardOf(call.repo);
    approvalRules.splice(approvalRules.indexOf(approvalRule(call)), 1);
    return { status: 204 };
  },
};
