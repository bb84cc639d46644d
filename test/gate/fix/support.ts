import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { type Files, type Repo, scratchFolder, writeFiles } from "../../support/repo.js";
import { specFile } from "../../support/spec.js";

export const BAD = 'import { page } from "../web/page.js";\nexport const total = page;\n';
export const GOOD = "export const total = 1;\n";
export const LAYERS = {
  id: "CORE-001",
  scope: ["src/domain/**"],
  context: ["docs/layers.md"],
  check: { forbid_imports: ["src/web/**"] },
};

export const SHOP: Files = {
  ...specFile([LAYERS], { exclude: ["generated/**"] }),
  ".gitignore": "local/\n",
  "docs/layers.md": "The domain stands alone.\n",
  "src/domain/order.ts": BAD,
  "src/domain/money.ts": "export const cent = 1;\n",
  "src/web/page.ts": "export const page = 1;\n",
};

export const FIX_SCRIPT = `echo '${GOOD.trim()}' > src/domain/order.ts`;

/** An agent that runs one shell script for each attempt, and keeps the prompts that it was given. */
export function scriptedAgent(...scripts: string[]) {
  const folder = scratchFolder();
  writeFiles(folder, Object.fromEntries(scripts.map((script, at) => [`${at + 1}.sh`, script])));
  const prompt = (attempt: number) => {
    const file = join(folder, `${attempt}.md`);
    return existsSync(file) ? readFileSync(file, "utf8") : null;
  };
  return { agent: `cat > ${folder}/$INVARIANTS_FIX_ATTEMPT.md; sh -e ${folder}/$INVARIANTS_FIX_ATTEMPT.sh`, prompt };
}

/** All of the user's checkout that a run must leave as it is. */
export function checkoutOf(repo: Repo) {
  return {
    head: [repo.git("symbolic-ref", "HEAD"), repo.git("rev-parse", "HEAD")],
    index: readFileSync(repo.path(".git/index")),
    status: repo.git("--no-optional-locks", "status", "--porcelain", "--ignored"),
    worktrees: repo.git("worktree", "list"),
    exclude: repo.read(".git/info/exclude"),
  };
}

export function refsOf(repo: Repo): string[] {
  return repo.git("for-each-ref", "--format=%(refname)", "refs/heads", "refs/invariants").split("\n");
}
