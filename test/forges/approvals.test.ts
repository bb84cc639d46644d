// Who may approve what, as the real forge reports people and their rights.
import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { policyFile } from "../gate/audit/audited-repo.js";
import { BAD_IMPORT, LAYERS } from "../gate/review/reviewed-repo.js";
import { invariants } from "../support/cli.js";
import { specFile } from "../support/spec.js";
import { createToken, createUser, request, TOKENS } from "./accounts.js";
import { Project, site } from "./project.js";

const LOOSER = specFile([{ ...LAYERS, severity: "warning" }]);

test("with no maintainers, a looser rule waits for an administrator whom the bot can see", async () => {
  const project = await Project.create();
  project.branch("looser", [LOOSER]);
  await project.open("looser");
  const verdictsAfterReview = async (purpose: "review" | "reviewWithOwners") => {
    await project.exits(0, purpose, "review", 1);
    return (await project.verdicts(1)).join(" ");
  };
  await project.approve(1, "lead");
  expect(await verdictsAfterReview("reviewWithOwners")).toBe("APPROVED COMMENT");
  await project.approve(1, "founder");
  expect(await verdictsAfterReview("review")).toBe("APPROVED COMMENT APPROVED");
  expect(await verdictsAfterReview("reviewWithOwners")).toMatch(/APPROVED APPROVED$/);

  await project.api("founder", "PUT /collaborators/review-bot", { permission: "admin" });
  for (const [author, verdict] of [
    ["lead", "APPROVED"],
    ["dev", "COMMENT"],
  ] as const) {
    project.branch(author, [LOOSER]);
    const number = await project.open(author, { author });
    await project.exits(0, "review", "review", number);
    expect(await project.verdicts(number)).toEqual([verdict]);
  }
});

test("a maintainer overrules the bot on a protected branch, by the steps that the docs give", async () => {
  const project = await Project.create(policyFile({ forge: "gitea", maintainers: ["lead", "founder"] }));
  await project.exits(0, "protect", "protect", "apply");
  project.branch("ignore", [{ "src/domain/cart.ts": `// invariants-ignore CORE-001: moving soon\n${BAD_IMPORT}` }]);
  await project.open("ignore");
  await project.exits(1, "review", "review", 1);
  await project.approve(1, "lead");
  await project.run("review", "review", 1);
  await project.exits(0, "merge", "status", 1);
  expect(await project.exits(1, "merge", "merge", 1)).toMatch(/dismiss/i);

  const [rejection] = await project.reviews(1);
  await project.api("lead", `POST /pulls/1/reviews/${rejection?.id}/dismissals`, { message: "Accepted" });
  await project.run("review", "review", 1);
  await project.exits(0, "merge", "merge", 1);
  expect(await project.audit()).toMatchObject({ outcome: "pass", pulls: ["#1 approved"] });
});

test.each(["merge", "rebase"])(
  'a person\'s approval outlives "Update branch" by %s, where the policy says so',
  async (style) => {
    const project = await Project.create(
      policyFile({ forge: "gitea", reviewers: ["lead"], accept_branch_updates: true }),
    );
    await project.exits(0, "protect", "protect", "apply", "--no-status");
    const approved = project.branch("behind", [{ "a.txt": "a" }]);
    project.branch("ahead", [{ "b.txt": "b" }]);
    for (const branch of ["behind", "ahead"]) await project.approve(await project.open(branch), "lead");
    await project.pressMerge(2);
    await project.api("dev", `POST /pulls/1/update?style=${style}`);
    await expect.poll(() => project.pullRef(1)).not.toBe(approved);

    expect(await project.exits(0, "merge", "merge", 1)).toContain("the same change");
    expect(await project.audit()).toMatchObject({ outcome: "pass", pulls: ["#2 approved", "#1 approved"] });
  },
);

test("what the bot approved stays approved when its account is renamed, and then deleted", async () => {
  const login = `bot-${randomUUID().slice(0, 8)}`;
  await createUser(site.commandLine, login);
  const env = { GITEA_TOKEN: await createToken(site.commandLine, login, "review", TOKENS.review[1]) };
  const project = await Project.create(policyFile({ forge: "gitea", reviewers: [login] }));
  await project.api("founder", `PUT /collaborators/${login}`, { permission: "write" });
  project.branch("a", [{ "src/domain/a.ts": "export {};\n" }]);
  await project.open("a");
  expect(await invariants(["review", "1"], { cwd: project.local.root, env })).toMatchObject({ code: 0 });
  await project.pressMerge(1);
  project.updateMain();
  project.local.git("push", "--quiet", "origin", "main:refs/tags/2026.1.1");

  await request(site, "operator", `POST admin/users/${login}/rename`, { new_username: `new-${login}` });
  const audit = ["audit", "--from", "2026.1.0"];
  expect(await project.exits(0, "auditWithAccounts", ...audit)).toContain(`was renamed to new-${login}`);

  project.local.commit({}, "A later release");
  await request(site, "operator", `DELETE admin/users/new-${login}`);
  expect(await project.exits(1, "auditWithAccounts", ...audit)).toMatch(/✓ #1.*not an account any more/s);
});
