import { readFileSync, utimesSync } from "node:fs";
import { expect, test } from "vitest";
import { renamesBetween } from "../../../src/util/git/repository.js";
import { Repo } from "../../support/repo.js";

test("finding the renames in the working tree does not rewrite the index", async () => {
  const repo = Repo.create({ "old.txt": "moved\n", "touched.txt": "same\n" });
  repo.git("mv", "old.txt", "new.txt");
  utimesSync(repo.path("touched.txt"), 1000, 1000);
  const index = readFileSync(repo.path(".git/index"));

  const renames = await renamesBetween(repo.root, "HEAD", null);

  expect({ renames, isIndexSame: index.equals(readFileSync(repo.path(".git/index"))) }).toEqual({
    renames: new Map([["new.txt", "old.txt"]]),
    isIndexSame: true,
  });
});
