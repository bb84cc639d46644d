import { valueAt } from "../../../util/json.js";
import type { RepositoryApi } from "../common/api.js";
import { ForgeError, hasStatus } from "../errors.js";
import {
  allowlistToSet,
  atLeast,
  type DesiredProtection,
  listSetting,
  type ProtectionSettings,
  union,
} from "../protection.js";
import { BYPASS, CHECKS, protectionBody, REVIEWS, readProtection } from "./protection-shapes.js";
import { checksAsSettings, checksIn, type StatusSource, withStatus } from "./required-status.js";
import { type Enforced, MAX_APPROVALS } from "./rulesets.js";

export async function readClassic({ http, route }: RepositoryApi, name: string): Promise<ProtectionSettings> {
  const branch = `${route}/branches/${encodeURIComponent(name)}`;
  try {
    return readProtection(await http.get(`${branch}/protection`));
  } catch (error) {
    if (hasStatus(error, 403) && /upgrade/i.test(error.detail)) {
      throw new ForgeError(
        "This GitHub plan cannot protect a private repository's branches. Only the audit enforces the policy there.",
        402,
      );
    }
    if (!hasStatus(error, 404)) throw error;
    // A token without admin rights also gets a 404, which must not be read as "unprotected".
    if (/not protected/i.test(error.detail) || valueAt(await http.get(branch), "protected") === false) {
      return readProtection(null);
    }
    throw new ForgeError(`GitHub hides the protection of ${name} from this token.`, 403);
  }
}

export async function writeClassic(
  { http, route }: RepositoryApi,
  name: string,
  wanted: ProtectionSettings,
): Promise<void> {
  const path = `${route}/branches/${encodeURIComponent(name)}/protection`;
  if (!wanted.protected) return void (await http.send("DELETE", path));
  const body = protectionBody(wanted);
  await http.send("PUT", path, body).catch((error: unknown) => {
    // GitHub's API description requires `contexts`, but servers are reported to reject it when `checks` is present.
    if (!hasStatus(error, 422) || !/oneOf/.test(error.detail) || !body[CHECKS]?.checks) throw error;
    return http.send("PUT", path, { ...body, [CHECKS]: { ...body[CHECKS], contexts: undefined } });
  });
}

export function withClassicStatus(current: ProtectionSettings, source: StatusSource): ProtectionSettings {
  return { ...current, [CHECKS]: true, ...checksAsSettings(CHECKS, withStatus(checksIn(current, CHECKS), source)) };
}

export function tightenClassic(
  current: ProtectionSettings,
  desired: DesiredProtection,
  { enforced, source }: { enforced: Enforced; source: StatusSource },
  notes: string[],
): ProtectionSettings {
  const count = `${REVIEWS}.required_approving_review_count`;
  const settings: ProtectionSettings = {
    ...(enforced.status ? current : withClassicStatus(current, source)),
    protected: true,
    allow_force_pushes: enforced.noForcePush && current.allow_force_pushes === true,
    enforce_admins: current.enforce_admins === true || desired.includesAdmins,
    ...((!enforced.reviews || desired.pushers) && {
      [REVIEWS]: true,
      [count]: atLeast(current, count, Math.min(desired.approvals, MAX_APPROVALS)),
      [`${REVIEWS}.dismiss_stale_reviews`]: true,
      [`${REVIEWS}.require_last_push_approval`]: true,
    }),
  };
  const listIf = (isOn: unknown, place: string) => (isOn ? listSetting(current, `${place}.actors`) : null);
  const pushers = allowlistToSet("push", listIf(current[REVIEWS], BYPASS), desired, notes);
  const mergers = allowlistToSet("merge", listIf(current.restrictions, "restrictions"), desired, notes);
  if (pushers) settings[`${BYPASS}.actors`] = pushers;
  if (!mergers) return settings;
  // GitHub has one list for who may update the branch at all, whether by a merge or by a push.
  const allowed = current.restrictions ? mergers : union(mergers, listSetting(settings, `${BYPASS}.actors`));
  return { ...settings, restrictions: true, "restrictions.actors": allowed };
}
