// GitHub's rulesets. Each is stored as it was sent, and one with another `source_type` is the organisation's.
import { listAt, valueAt } from "../../../src/util/json.js";
import { asAdmin, type Fields, guardOf } from "./protection.js";
import type { HostedRepo } from "./repo.js";
import { type Call, found, paged, Refusal, type Routes } from "./route.js";

export function addRuleset(repo: HostedRepo, fields: Fields): Fields {
  const ruleset = {
    id: repo.forge.nextId(),
    source_type: "Repository",
    source: repo.slug,
    enforcement: "active",
    bypass_actors: [],
    conditions: { ref_name: { include: ["~DEFAULT_BRANCH"], exclude: [] } },
    ...fields,
  };
  guardOf(repo).rulesets.push(ruleset);
  return ruleset;
}

function rulesFor(repo: HostedRepo, branch: string): Fields[] {
  const names = [`refs/heads/${branch}`, "~ALL", ...(branch === "main" ? ["~DEFAULT_BRANCH"] : [])];
  const lists = (ruleset: Fields, list: string) =>
    listAt(ruleset, `conditions.ref_name.${list}`).some((name) => names.includes(String(name)));
  return guardOf(repo)
    .rulesets.filter((one) => one.enforcement === "active" && lists(one, "include") && !lists(one, "exclude"))
    .flatMap(({ id, rules }) => (rules as Fields[]).map((rule) => ({ ...rule, ruleset_id: id })));
}

const named = ({ repo, params }: Call) => found(guardOf(repo).rulesets.find(({ id }) => String(id) === params.id));
const isOwn = ({ source_type }: Fields) => source_type === "Repository";

function editable(call: Call): Fields {
  asAdmin(call);
  return found([named(call)].find(isOwn));
}

const RULESETS = "/repos/{owner}/{repo}/rulesets";

export const rulesetRoutes: Routes = {
  "GET /repos/{owner}/{repo}/rules/branches/{branch}": (call) =>
    paged(call, rulesFor(call.repo, call.params.branch ?? ""), (rule) => rule),
  [`GET ${RULESETS}`]: (call) => {
    const all = guardOf(call.repo).rulesets.filter(
      (one) => isOwn(one) || call.query.get("includes_parents") !== "false",
    );
    return paged(call, all, ({ id, name, source_type, enforcement }) => ({ id, name, source_type, enforcement }));
  },
  // Only those who may edit a ruleset see who can bypass it.
  [`GET ${RULESETS}/{id}`]: (call) => ({
    body: { ...named(call), ...(!isOwn(named(call)) && { bypass_actors: undefined }) },
  }),
  [`POST ${RULESETS}`]: (call) => {
    if (asAdmin(call).rulesets.some(({ name }) => name === valueAt(call.body, "name")))
      throw new Refusal(422, "Name must be unique");
    return { status: 201, body: addRuleset(call.repo, call.body as Fields) };
  },
  [`PUT ${RULESETS}/{id}`]: (call) => ({ body: Object.assign(editable(call), call.body) }),
  [`DELETE ${RULESETS}/{id}`]: (call) => {
    const { rulesets } = guardOf(call.repo);
    rulesets.splice(rulesets.indexOf(editable(call)), 1);
    return { status: 204 };
  },
};
