import { listAt, numberAt, textAt, valueAt } from "../../../util/json.js";
import type { RepositoryApi } from "../common/api.js";
import { allOf, linkedPages } from "../common/paging.js";
import { ForgeError, hasStatus } from "../errors.js";
import { listSetting, type ProtectionSettings } from "../protection.js";
import { isRole, levelOfName, nameOfLevel, roleLevel } from "./access-levels.js";

export const ACTIONS = ["push", "merge"] as const;

/** The rules that say who may push to a branch and merge into it. */
export class ProtectedBranches {
  readonly #http: RepositoryApi["http"];
  readonly #path: string;

  constructor({ http, route }: RepositoryApi) {
    this.#http = http;
    this.#path = `${route}/protected_branches`;
  }

  list(): Promise<unknown[]> {
    return allOf(linkedPages(this.#http, this.#path));
  }

  async named(name: string): Promise<unknown> {
    return (await this.list()).find((rule) => textAt(rule, "name") === name);
  }

  /** One for each access level, and null for "No one". */
  namesIn(rule: unknown, action: string): Promise<(string | null)[]> {
    return Promise.all(listAt(rule, `${action}_access_levels`).map((level) => nameOfLevel(this.#http, level)));
  }

  async write(name: string, wanted: ProtectionSettings): Promise<void> {
    if (!wanted.protected) return this.#delete(name);
    const existing = await this.named(name);
    const rule = existing ?? (await this.#http.send("POST", this.#path, { name, ...rolesBody(wanted) }));
    const refusal = await this.#edit(name, rule, wanted).then(
      () => null,
      (error: unknown) => {
        if (existing && hasStatus(error, 400, 422) && error.detail !== "") return error;
        throw error;
      },
    );
    // The Community Edition takes only deploy keys in an edit, and drops the rest without a word.
    const isCommunity = existing && (await this.#hasOtherRoles(name, wanted)) && !isPaidPlan(existing, wanted);
    if (isCommunity) await this.#replace(name, existing, wanted);
    else if (refusal) throw refusal;
    if (await this.named(temporaryName(name))) await this.#delete(temporaryName(name));
  }

  async #edit(name: string, rule: unknown, wanted: ProtectionSettings): Promise<void> {
    const { allow_force_push } = wanted;
    const body: Record<string, unknown> =
      valueAt(rule, "allow_force_push") === allow_force_push ? {} : { allow_force_push };
    for (const action of ACTIONS) {
      const [levels, had] = [listAt(rule, `${action}_access_levels`), await this.namesIn(rule, action)];
      const entries = listSetting(wanted, `${action}_access_levels`);
      const added = await Promise.all(
        entries.filter((entry) => !had.includes(entry)).map((entry) => levelOfName(this.#http, entry)),
      );
      const isDropped = (entry: string | null) => (entry === null ? entries.some(isRole) : !entries.includes(entry));
      const dropped = levels
        .filter((_, at) => isDropped(had[at] ?? null))
        .map((level) => ({ id: numberAt(level, "id"), _destroy: true }));
      const nobody = dropped.length > 0 && !entries.some(isRole) && !had.includes(null) ? [{ access_level: 0 }] : [];
      if (added.length + dropped.length > 0) body[`allowed_to_${action}`] = [...dropped, ...added, ...nobody];
    }
    if (Object.keys(body).length > 0) await this.#http.send("PATCH", this.#pathOf(name), body);
  }

  async #hasOtherRoles(name: string, wanted: ProtectionSettings): Promise<boolean> {
    const shown = await this.#settingsOf(await this.named(name));
    return ACTIONS.some((action) => lowestRole(shown, action) !== lowestRole(wanted, action));
  }

  async #settingsOf(rule: unknown): Promise<ProtectionSettings> {
    const settings: ProtectionSettings = {
      protected: true,
      allow_force_push: valueAt(rule, "allow_force_push") === true,
    };
    for (const action of ACTIONS)
      settings[`${action}_access_levels`] = (await this.namesIn(rule, action)).filter((entry) => entry !== null);
    return settings;
  }

  /** Deletes the rule and creates it again. Meanwhile a rule with a wildcard, which lets no role push, covers the branch. */
  async #replace(name: string, old: unknown, wanted: ProtectionSettings): Promise<void> {
    const temporary = temporaryName(name);
    if (!(await this.named(temporary))) {
      // If this run is cut short, the next one takes the new rule's settings from this one.
      const keys = listSetting(wanted, "push_access_levels").filter(isDeployKey);
      await this.#create(temporary, { ...wanted, push_access_levels: keys, allow_force_push: false }, old);
    }
    try {
      await this.#delete(name);
      await this.#create(name, wanted, old);
    } catch (error) {
      if (!(error instanceof ForgeError)) throw error;
      const isBack = await this.#putBack(name, old).then(
        () => true,
        () => false,
      );
      const state = isBack
        ? `${name} is still protected.`
        : `The temporary rule "${temporary}" protects ${name}. Run the command again to replace it.`;
      throw new ForgeError(`${error.message} ${state}`, error.status, error.detail);
    }
  }

  async #putBack(name: string, old: unknown): Promise<void> {
    if (!(await this.named(name))) await this.#create(name, await this.#settingsOf(old), old);
    await this.#delete(temporaryName(name));
  }

  /** `old` has the settings that `protect` does not manage. */
  async #create(name: string, settings: ProtectionSettings, old: unknown): Promise<void> {
    const keys = listSetting(settings, "push_access_levels").filter(isDeployKey);
    await this.#http.send("POST", this.#path, {
      name,
      ...rolesBody(settings),
      ...(keys.length > 0 && { allowed_to_push: await Promise.all(keys.map((key) => levelOfName(this.#http, key))) }),
      code_owner_approval_required: valueAt(old, "code_owner_approval_required"),
      unprotect_access_level: numberAt(listAt(old, "unprotect_access_levels")[0], "access_level") ?? undefined,
    });
  }

  async #delete(name: string): Promise<void> {
    await this.#http.send("DELETE", this.#pathOf(name));
  }

  #pathOf(name: string): string {
    return `${this.#path}/${encodeURIComponent(name)}`;
  }
}

/** One star would do. Nobody writes three, so a rule that an interrupted run left is known to be ours. */
function temporaryName(name: string): string {
  return `${name}***`;
}

function isDeployKey(entry: string): boolean {
  return entry.startsWith("deploy_key ");
}

/** A paid plan can edit a rule. A new rule would lose its users, its groups and the approval rules that name it. */
function isPaidPlan(rule: unknown, wanted: ProtectionSettings): boolean {
  return (
    "approval_rule.users" in wanted ||
    ACTIONS.flatMap((action) => listAt(rule, `${action}_access_levels`)).some(
      (level) => (numberAt(level, "user_id") ?? numberAt(level, "group_id")) !== null,
    )
  );
}

function lowestRole(settings: ProtectionSettings, action: string): number {
  return listSetting(settings, `${action}_access_levels`).filter(isRole).map(roleLevel).sort()[0] ?? 0;
}

function rolesBody(settings: ProtectionSettings) {
  return {
    push_access_level: lowestRole(settings, "push"),
    merge_access_level: lowestRole(settings, "merge"),
    allow_force_push: settings.allow_force_push,
  };
}
