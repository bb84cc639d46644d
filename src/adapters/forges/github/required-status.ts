// Which App a required `invariants` check must come from. Classic protection and rulesets have the same two lists.
import { numberAt } from "../../../util/json.js";
import { isSameLogin } from "../approval.js";
import { STATUS_NAME } from "../checks.js";
import { unlessHidden } from "../errors.js";
import type { Http } from "../http/http.js";
import { type DesiredProtection, listSetting, type ProtectionSettings } from "../protection.js";

/** On github.com. Each Enterprise Server gives it an id of its own. */
const ACTIONS_APP = 15368;
const ACTIONS_LOGIN = "github-actions[bot]";

export interface StatusSource {
  /** The id of the only reviewer, where that is an App. */
  app: number | null;
  /** Whether requiring the check from this App would leave the reviewer's status out. */
  isWrong(app: number): boolean;
  isActions: boolean;
}

export interface RequiredCheck {
  context: string;
  /** Null accepts it from anyone. */
  app: number | null;
}

export async function statusSourceOf(http: Http, { reviewers }: DesiredProtection): Promise<StatusSource> {
  const idOf = async (slug: string) => numberAt(await unlessHidden(http.get(`apps/${encodeURIComponent(slug)}`)), "id");
  const isActions = reviewers.some((login) => isSameLogin(login, ACTIONS_LOGIN));
  const slug = reviewers.length === 1 ? /^(.+)\[bot\]$/.exec(reviewers[0] ?? "")?.[1] : undefined;
  const app = slug ? await idOf(slug) : null;
  if (app !== null) return { app, isActions, isWrong: (other) => other !== app };
  // Any other App may be a bot that the policy does not list, or one whose id this token cannot look up.
  const wrong = isActions ? [] : [ACTIONS_APP, await idOf("github-actions")];
  return { app, isActions, isWrong: (other) => wrong.includes(other) };
}

/** The settings `PLACE.contexts` and `PLACE.apps`. An entry of the second is an App's id and the check's name. */
export function checksAsSettings(place: string, checks: readonly RequiredCheck[]): Record<string, string[]> {
  return {
    [`${place}.contexts`]: [...new Set(checks.map(({ context }) => context))],
    [`${place}.apps`]: checks.flatMap(({ context, app }) => (app === null ? [] : [`${app} ${context}`])),
  };
}

export function checksIn(settings: ProtectionSettings, place: string): RequiredCheck[] {
  return listSetting(settings, `${place}.contexts`).flatMap((context): RequiredCheck[] => {
    const apps = listSetting(settings, `${place}.apps`).filter((one) => one.slice(one.indexOf(" ") + 1) === context);
    return apps.length > 0 ? apps.map((one) => ({ context, app: Number.parseInt(one, 10) })) : [{ context, app: null }];
  });
}

export function isWrongCheck({ context, app }: RequiredCheck, source: StatusSource): boolean {
  return context === STATUS_NAME && app !== null && source.isWrong(app);
}

/** Whether requiring this check requires the reviewer's status, as narrowly as GitHub can. */
export function isRightCheck(check: RequiredCheck, source: StatusSource): boolean {
  return check.context === STATUS_NAME && (check.app === null ? source.app === null : !source.isWrong(check.app));
}

export function withStatus(checks: readonly RequiredCheck[], source: StatusSource): RequiredCheck[] {
  const kept = checks.filter((check) => check.context !== STATUS_NAME || isRightCheck(check, source));
  const hasStatus = kept.some(({ context }) => context === STATUS_NAME);
  return hasStatus ? kept : [...kept, { context: STATUS_NAME, app: source.app }];
}

/** `checks` are all that the branch requires. */
export function statusNotes(checks: readonly RequiredCheck[], source: StatusSource): string[] {
  const app = checks.find((check) => isRightCheck(check, source) && check.app !== null)?.app;
  if (app === undefined)
    return [
      `Any writer can post the "${STATUS_NAME}" status, or run a job of that name, unless the reviewer is an App.`,
    ];
  if (source.isActions) return [`Any workflow can post the "${STATUS_NAME}" status, since the reviewer is Actions.`];
  return app === source.app ? [] : [`The "${STATUS_NAME}" status counts only from the App with the id ${app}.`];
}
