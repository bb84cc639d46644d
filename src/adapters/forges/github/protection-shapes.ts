// GitHub returns protection in one shape and accepts it in another, and PUT resets every setting that it is not given.
// So every setting is converted in both directions.

import { listAt, numberAt, textAt, textsAt, valueAt } from "../../../util/json.js";
import { listSetting, type ProtectionSettings, type ProtectionValue } from "../protection.js";
import { checksAsSettings, checksIn } from "./required-status.js";

export const REVIEWS = "required_pull_request_reviews";
export const CHECKS = "required_status_checks";
export const BYPASS = `${REVIEWS}.bypass_pull_request_allowances`;
const DISMISSERS = `${REVIEWS}.dismissal_restrictions`;
const SWITCHES = [
  "enforce_admins",
  "required_linear_history",
  "allow_force_pushes",
  "allow_deletions",
  "block_creations",
  "required_conversation_resolution",
  "lock_branch",
  "allow_fork_syncing",
];
const REVIEW_SWITCHES = ["dismiss_stale_reviews", "require_code_owner_reviews", "require_last_push_approval"];
const TEAM = "team ";
const APP = "[bot]";

/** A section that can be absent has a switch under its own name. Null gives the settings of an unprotected branch. */
export function readProtection(reply: unknown): ProtectionSettings {
  const has = (place: string) => Boolean(valueAt(reply, place));
  const actors = (place: string) => [
    ...textsAt(reply, `${place}.users`, "login"),
    ...textsAt(reply, `${place}.teams`, "slug").map((slug) => TEAM + slug),
    ...textsAt(reply, `${place}.apps`, "slug").map((slug) => slug + APP),
  ];
  const checks = [
    ...listAt(reply, `${CHECKS}.contexts`).map((context) => ({ context: String(context), app: null })),
    ...listAt(reply, `${CHECKS}.checks`).map((check) => ({
      context: textAt(check, "context") ?? "",
      app: numberAt(check, "app_id"),
    })),
  ];
  const entries: [string, ProtectionValue][] = [
    ...SWITCHES.map((name): [string, ProtectionValue] => [name, valueAt(reply, `${name}.enabled`) === true]),
    ...[REVIEWS, DISMISSERS, CHECKS, `${CHECKS}.strict`, "restrictions"].map((name): [string, ProtectionValue] => [
      name,
      has(name),
    ]),
    ...REVIEW_SWITCHES.map((name): [string, ProtectionValue] => [`${REVIEWS}.${name}`, has(`${REVIEWS}.${name}`)]),
    ...[BYPASS, DISMISSERS, "restrictions"].map((name): [string, ProtectionValue] => [`${name}.actors`, actors(name)]),
    [`${REVIEWS}.required_approving_review_count`, numberAt(reply, `${REVIEWS}.required_approving_review_count`) ?? 0],
    ...Object.entries(checksAsSettings(CHECKS, checks)),
  ];
  return { ...Object.fromEntries(entries), protected: reply !== null };
}

export function protectionBody(settings: ProtectionSettings) {
  const actors = (place: string) => {
    const all = listSetting(settings, `${place}.actors`);
    return {
      users: all.filter((name) => !name.startsWith(TEAM) && !name.endsWith(APP)),
      teams: all.filter((name) => name.startsWith(TEAM)).map((name) => name.slice(TEAM.length)),
      apps: all.filter((name) => name.endsWith(APP)).map((name) => name.slice(0, -APP.length)),
    };
  };
  const reviews = {
    ...Object.fromEntries(REVIEW_SWITCHES.map((name) => [name, settings[`${REVIEWS}.${name}`]])),
    required_approving_review_count: settings[`${REVIEWS}.required_approving_review_count`],
    // A personal repository refuses these, even when they are empty.
    ...(settings[DISMISSERS] && { dismissal_restrictions: actors(DISMISSERS) }),
    ...(listSetting(settings, `${BYPASS}.actors`).length > 0 && { bypass_pull_request_allowances: actors(BYPASS) }),
  };
  return {
    ...Object.fromEntries(SWITCHES.map((name) => [name, settings[name] === true])),
    [CHECKS]: settings[CHECKS] ? { strict: settings[`${CHECKS}.strict`] === true, ...checksBody(settings) } : null,
    [REVIEWS]: settings[REVIEWS] ? reviews : null,
    restrictions: settings.restrictions ? actors("restrictions") : null,
  };
}

/**
 * GitHub refuses names in both lists. It ties a name in `contexts` to the App that last reported it, which may be a job
 * that a pull request can edit. So `checks` is used, where -1 is any App.
 */
function checksBody(settings: ProtectionSettings): {
  contexts: string[];
  checks?: { context: string; app_id: number }[];
} {
  const checks = checksIn(settings, CHECKS).map(({ context, app }) => ({ context, app_id: app ?? -1 }));
  return { contexts: [], ...(checks.length > 0 && { checks }) };
}
