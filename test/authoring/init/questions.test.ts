import { PassThrough, Readable } from "node:stream";
import { expect, test } from "vitest";
import { readRepositoryFacts } from "../../../src/authoring/init/facts.js";
import { findRoot } from "../../../src/check/root.js";
import { askChoices } from "../../../src/cli/authoring/init-questions.js";
import { Repo } from "../../support/repo.js";

async function answer(repo: Repo, ...lines: string[]) {
  const streams = { input: Readable.from(lines.map((line) => `${line}\n`)), output: new PassThrough() };
  return askChoices(await readRepositoryFacts(await findRoot({ cwd: repo.root })), streams);
}

test("Enter takes what fits the repository", async () => {
  const repo = Repo.create({ justfile: "", ".gitlab-ci.yml": "" });
  expect(await answer(repo, "", "", "", "")).toEqual({ draft: false, just: true, ci: "gitlab", installFrom: "" });
});

test("asks again after an answer that it cannot use", async () => {
  const lines = ["perhaps", "N", "travis", "Forgejo", "./tool.tgz", "tool@1.0.0", "yes", "", "bot", "lead", "y"];
  expect(await answer(Repo.create(), ...lines)).toMatchObject({
    just: false,
    ci: "gitea",
    installFrom: "tool@1.0.0",
    reviewer: ["bot"],
    maintainer: ["lead"],
    hook: true,
  });
});

test("does not offer what is there", async () => {
  const repo = Repo.create({
    justfile: "invariants:\n",
    ".github/workflows/invariants.yml": "",
    "invariants/gate.toml": "",
  });
  expect(await answer(repo, "n")).toEqual({ draft: false, just: false, hook: false });
});

test("stops when the input ends", async () => {
  await expect(answer(Repo.create(), "y")).rejects.toThrow("Nothing was written");
});
