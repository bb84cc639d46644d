import { expect, test } from "vitest";
import { audit } from "../../../src/gate/audit/audit.js";
import { invariants } from "../../support/cli.js";
import { scratchFolder } from "../../support/repo.js";
import { digest, longFile } from "./audited-repo.js";
import { plainForge, TOKEN } from "./plain-forge.js";

test.each(["gitea", "github"] as const)("flags suffice on a %s that serves only the obvious routes", async (kind) => {
  const { work, url, merge, clone } = await plainForge(kind, { "long.txt": longFile() });
  const twice = (line: number) => ["draft", "final"].map((word) => ({ "long.txt": longFile({ [line]: word }) }));
  const squash = (head: string) => {
    work.git("merge", "--squash", head);
    work.commit();
  };
  merge([{ a: "a" }], squash);
  merge(twice(2), (head) => work.git("merge", "--no-ff", "--no-edit", head));
  merge(twice(10), squash);
  merge(twice(18), (head) => work.git("cherry-pick", `2026.1.0..${head}`));
  const env = { [`${kind.toUpperCase()}_TOKEN`]: TOKEN };
  const pulls = [1, 2, 3, 4].map((number) => `#${number} approved`);

  const local = clone();
  const flags = ["acme/shop", "--reviewer", "ann", "--forge", kind, "--forge-url", url, "--format", "json"];
  const run = await invariants(["audit", ...flags], { cwd: local.root, env });
  expect(digest(JSON.parse(run.stdout))).toEqual({ outcome: "pass", pulls, direct: [] });
  expect(run.code).toBe(0);
  expect(run.stdout.includes("does not report force-pushes")).toBe(kind === "github");

  // Git cannot reach the remote, as in a job that has a token and no SSH key.
  const keyless = clone();
  keyless.git("remote", "set-url", "origin", `${scratchFolder()}/gone`);
  const direct = keyless.commit({ b: "b" });
  const options = { slug: "acme/shop", reviewers: ["ann"], env: { ...env, INVARIANTS_FORGE_URL: url } };
  expect(digest(await audit({ cwd: keyless.root, ...options }))).toEqual({ outcome: "fail", pulls, direct: [direct] });
});
