import { symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { audit } from "../../../src/gate/audit/audit.js";
import { specFile } from "../../support/spec.js";
import { hosted, policyFile } from "../merge/support.js";

const IGNORED = "// invariants-ignore A-1: agreed\nold();\n";

test("an added ignore, or an edit behind a link, needs a maintainer as it does for the review", async () => {
  const spec = (context: string[]) => specFile([{ id: "A-1", context }]);
  const files = {
    ...policyFile('maintainers = ["lead"]'),
    ...spec(["linked/**"]),
    "notes/a.md": "A",
    "old.ts": IGNORED,
  };
  const { repo, local, env } = await hosted("gitea", files);
  symlinkSync("notes", local.path("linked"));
  const from = local.commit();
  local.git("push", "--quiet", "origin", "main");

  repo.land({ "old.ts": `${IGNORED}more();\n`, "other.ts": "// invariants-ignore B-2: no such rule\n" });
  repo.land({ "new.ts": IGNORED }, "squash");
  repo.land({ "agreed.ts": IGNORED }, "merge", "lead");
  repo.land({ "old.ts": IGNORED.replace("old()", "worse()") }, "rebase");
  repo.land({ "notes/b.md": "B" });
  repo.land(spec(["a.txt"]), "merge", "lead");
  repo.land({ "notes/b.md": "No longer a rule" });
  repo.land({ "a.txt": "A rule now" });
  local.git("pull", "--quiet");
  const { pulls } = await audit({ cwd: local.root, env, from });
  const blocked = pulls.filter(({ passed }) => !passed);
  expect(blocked.map(({ number }) => number).sort()).toEqual([2, 4, 5, 8]);
  for (const { reason } of blocked) expect(reason).toContain("it changes the rules");
});
