import { type Ci, type CiCheck, summariseCi } from "./checks.js";
import type { Forge } from "./forge.js";
import { giteaChecks, giteaRequiredChecks } from "./gitea/ci.js";
import { githubChecks, githubRequiredChecks } from "./github/ci.js";
import { gitlabChecks } from "./gitlab/ci.js";

export { type Ci, type CiCheck as Check, STATUS_NAME } from "./checks.js";

/** Every check on a commit. With a pull request's number, GitLab's merged-result pipelines count too. */
export function readChecks(forge: Forge, commit: string, number?: number): Promise<CiCheck[]> {
  return { gitea: giteaChecks, github: githubChecks, gitlab: gitlabChecks }[forge.location.kind](forge, commit, number);
}

/** The checks that a branch's protection names. Null when the token cannot see them. GitLab names none. */
export async function readRequiredChecks(forge: Forge, branch: string): Promise<string[] | null> {
  const { kind } = forge.location;
  return kind === "gitlab" ? [] : { gitea: giteaRequiredChecks, github: githubRequiredChecks }[kind](forge, branch);
}

/** CI for exactly that head of a pull request. A failed request rejects, and is never "no CI". */
export async function readCi(forge: Forge, pull: { number: number; head: string; base: string }): Promise<Ci> {
  const [checks, required] = await Promise.all([
    readChecks(forge, pull.head, pull.number),
    readRequiredChecks(forge, pull.base),
  ]);
  return summariseCi(pull.head, checks, required, { isGlob: forge.location.kind === "gitea" });
}
