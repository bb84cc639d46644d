import { Repo, scratchFolder, writeEmptyGitDir, writeFiles } from "../../support/repo.js";
import type { BareRepo } from "./git.js";
import { LooseObjects } from "./objects.js";

/** As over a network, the clone gets only what the branches and tags reach, and nothing of a fork's pull request. */
export function cloneOf(bare: BareRepo, url: string): Repo {
  const clone = new Repo(scratchFolder());
  const hasMain = bare.tip("main") !== null;
  const config = [
    `[remote "origin"]\nurl = ${url}\nfetch = +refs/heads/*:refs/remotes/origin/*\n`,
    `[url "file://${bare.path}"]\ninsteadOf = ${url}\n`,
    hasMain ? '[branch "main"]\nremote = origin\nmerge = refs/heads/main\n' : "",
  ];
  writeEmptyGitDir(clone.path(".git"), config.join(""));
  if (!copyLoose(bare, clone.path(".git"))) clone.git("fetch", "--quiet", "--tags", "origin");
  if (hasMain) clone.git("reset", "--quiet", "--hard", "refs/remotes/origin/main");
  return clone;
}

/** Does what a fetch does, which would take seven processes. Gives false, with nothing done, if objects are packed. */
function copyLoose(bare: BareRepo, gitDir: string): boolean {
  const refs = [...bare.refs()].filter(([ref]) => /^refs\/(heads|tags)\//.test(ref));
  const objects = bare.objects.reachableFrom(refs.map(([, id]) => id));
  if (!objects) return false;
  const copies = new LooseObjects(gitDir);
  for (const object of objects.values()) copies.write(object);
  const files = refs.map(([ref, id]) => [ref.replace(/^refs\/heads\//, "refs/remotes/origin/"), `${id}\n`]);
  writeFiles(gitDir, Object.fromEntries(files));
  return true;
}
