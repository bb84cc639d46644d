import { numberAt, valueAt } from "../../../util/json.js";
import { STATUS_NAME } from "../checks.js";
import type { RepositoryApi } from "../common/api.js";
import { ForgeError, hasStatus, unlessHidden } from "../errors.js";
import {
  ADMINS_NOTE,
  allowlistToSet,
  atLeast,
  type DesiredProtection,
  listSetting,
  type ProtectionSettings,
  type Protector,
  pushersNote,
  type TightenedProtection,
  union,
} from "../protection.js";
import { BYPASS, CHECKS, protectionBody, REVIEWS, readProtection, requireFromApp } from "./protection-shapes.js";

const MAX_APPROVALS = 6;

/** Classic branch protection. Rulesets are left alone: they only ever add to it. */
export function githubProtector({ http, route }: RepositoryApi): Protector {
  const branch = (name: string) => `${route}/branches/${encodeURIComponent(name)}`;
  return {
    supportsGlob: () => false,
    ruleNames: async () => [],
    async read(name) {
      try {
        return readProtection(await http.get(`${branch(name)}/protection`));
      } catch (error) {
        if (hasStatus(error, 403) && /upgrade/i.test(error.detail)) {
          throw new ForgeError(
            "This GitHub plan cannot protect a private repository's branches. Only the audit enforces the policy there.",
            402,
          );
        }
        if (!hasStatus(error, 404)) throw error;
        // A token without admin rights also gets a 404, which must not be read as "unprotected".
        if (/not protected/i.test(error.detail) || valueAt(await http.get(branch(name)), "protected") === false) {
          return readProtection(null);
        }
        throw new ForgeError(`GitHub hides the protection of ${name} from this token.`, 403);
      }
    },
    async tighten(current, desired) {
      const [only, ...others] = desired.reviewers;
      const slug = others.length === 0 ? /^(.+)\[bot\]$/.exec(only ?? "")?.[1] : undefined;
      const app = slug ? numberAt(await unlessHidden(http.get(`apps/${encodeURIComponent(slug)}`)), "id") : null;
      return tighten(current, desired, app);
    },
    async write(name, _, wanted) {
      const path = `${branch(name)}/protection`;
      if (!wanted.protected) return void (await http.send("DELETE", path));
      const body = protectionBody(wanted);
      await http.send("PUT", path, body).catch((error: unknown) => {
        // GitHub's API description requires `contexts`, but servers are reported to reject it when `checks` is present.
        if (!hasStatus(error, 422) || !/oneOf/.test(error.detail) || !body[CHECKS]?.checks) throw error;
        return http.send("PUT", path, { ...body, [CHECKS]: { ...body[CHECKS], contexts: undefined } });
      });
    },
  };
}

/** `app` is the id of the reviewer, where that is an App. */
function tighten(current: ProtectionSettings, desired: DesiredProtection, app: number | null): TightenedProtection {
  const notes = [
    "GitHub counts any writer's approval. Only `invariants merge` and the audit insist on the listed reviewers.",
  ];
  const count = `${REVIEWS}.required_approving_review_count`;
  if (desired.approvals > MAX_APPROVALS) notes.push(`GitHub can require at most ${MAX_APPROVALS} approvals.`);
  const settings: ProtectionSettings = {
    ...current,
    protected: true,
    allow_force_pushes: false,
    enforce_admins: current.enforce_admins === true || desired.includesAdmins,
    [REVIEWS]: true,
    [count]: atLeast(current, count, Math.min(desired.approvals, MAX_APPROVALS)),
    [`${REVIEWS}.dismiss_stale_reviews`]: true,
    [`${REVIEWS}.require_last_push_approval`]: true,
  };
  if (desired.requiresStatus) {
    const pins = listSetting(current, `${CHECKS}.apps`);
    const isPinned = pins.some((one) => one.replace(/^\d+ /, "") === STATUS_NAME);
    settings[CHECKS] = true;
    settings[`${CHECKS}.contexts`] = [...new Set([...listSetting(current, `${CHECKS}.contexts`), STATUS_NAME])];
    settings[`${CHECKS}.apps`] = isPinned ? pins : [...pins, ...requireFromApp(STATUS_NAME, app)];
    if (!isPinned && app === null)
      notes.push(`Any writer can post the "${STATUS_NAME}" status, unless the reviewer is an App.`);
  }

  const pushers = allowlistToSet(
    "push",
    current[REVIEWS] ? listSetting(current, `${BYPASS}.actors`) : null,
    desired,
    notes,
  );
  const mergers = allowlistToSet(
    "merge",
    current.restrictions ? listSetting(current, "restrictions.actors") : null,
    desired,
    notes,
  );
  if (pushers) settings[`${BYPASS}.actors`] = pushers;
  const bypassers = listSetting(settings, `${BYPASS}.actors`);
  // GitHub has one list for who may update the branch at all, whether by a merge or by a push.
  if (mergers)
    Object.assign(settings, {
      restrictions: true,
      "restrictions.actors": current.restrictions ? mergers : union(mergers, bypassers),
    });
  return { settings, notes: [...notes, ...pushersNote(bypassers), ...(settings.enforce_admins ? [] : [ADMINS_NOTE])] };
}
