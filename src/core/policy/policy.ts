import picomatch from "picomatch";

export const POLICY_PATH = "invariants/gate.toml";

/** CalVer, with a four-digit or a two-digit year. */
export const DEFAULT_TAGS: readonly string[] = ["{,v}20[0-9][0-9].*", "{,v}[2-9][0-9].[01][0-9].*"];

export const NO_MAINTAINERS =
  'It names no maintainers, so any reviewer can approve a waiver or a looser rule, and the bot asks for an administrator. Add maintainers = ["LOGIN"].';

export interface Waiver {
  /** A full or shortened commit id, in lower case. */
  commit: string;
  reason: string;
}

export interface Policy {
  /** A forge's name or alias, as written. */
  forge?: string;
  /** Globs. Empty means the repository's default branch. */
  branches: string[];
  reviewers: string[];
  maintainers: string[];
  approvals: number;
  tags: string[];
  requireReport: boolean;
  baseline?: string;
  waivers: Waiver[];
  /** Globs of the files in which a direct commit may change the project's version or a changelog. */
  releaseFiles?: string[];
  acceptCherryPicks?: boolean;
  acceptBranchUpdates?: boolean;
}

/** The policy of a repository that has no policy file. Nobody's approval counts until reviewers are added. */
export function defaultPolicy(): Policy {
  const tags = [...DEFAULT_TAGS];
  return { branches: [], reviewers: [], maintainers: [], approvals: 1, tags, requireReport: false, waivers: [] };
}

/** Whether a branch or tag name matches the globs. A glob that starts with `!` excludes names. */
export function matchesRef(globs: readonly string[], name: string): boolean {
  const matches = (glob: string) => glob === name || (glob !== "" && picomatch.isMatch(name, glob, { dot: true }));
  return (
    globs.some((glob) => !glob.startsWith("!") && matches(glob)) &&
    !globs.some((glob) => glob.startsWith("!") && matches(glob.slice(1)))
  );
}

/** Removes a leading @, and drops duplicates that differ only in case. */
export function normaliseLogins(written: readonly string[]): string[] {
  const logins = written.map((login) => login.trim().replace(/^@/, "")).filter(Boolean);
  return [...new Map(logins.map((login) => [login.toLowerCase(), login])).values()];
}

/** As `normaliseLogins`, for flags and answers, each of which may hold several. */
export function splitLogins(typed: readonly string[]): string[] {
  return normaliseLogins(typed.flatMap((some) => some.split(/[\s,]+/)));
}
