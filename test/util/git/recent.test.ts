import { expect, test } from "vitest";
import { blobSizes, readBlobs } from "../../../src/util/git/blobs.js";
import { RecentObjects } from "../../../src/util/git/recent.js";
import { Repo } from "../../support/repo.js";

const idOf = (digit: string) => digit.repeat(40);

test("drops the oldest past the limit, and keeps nothing that is too large or named by a ref", () => {
  const recent = new RecentObjects<string>(2500);
  const sizes = { [idOf("a")]: 1000, [idOf("b")]: 1000, [idOf("c")]: 1000, [idOf("d")]: 3000, main: 1 };
  for (const [id, size] of Object.entries(sizes)) recent.set("/repo", id, "kept", size);
  expect(Object.keys(sizes).filter((id) => recent.get("/repo", id))).toEqual([idOf("b"), idOf("c")]);
});

test("a blob is missing until its own clone has it, and a caller's edit never reaches the next reader", () => {
  const [full, empty] = [Repo.create({ "a.txt": "text" }), Repo.create()];
  const id = full.git("rev-parse", "HEAD:a.txt");
  const read = ({ root }: Repo) => ({
    size: blobSizes(root, [id]).get(id),
    text: readBlobs(root, [id]).get(id)?.toString(),
  });
  for (let reads = 0; reads < 2; reads++) readBlobs(full.root, [id]).get(id)?.fill(0);
  expect({ full: read(full), empty: read(empty) }).toEqual({ full: { size: 4, text: "text" }, empty: {} });
  empty.commit({ "a.txt": "text" });
  expect(read(empty)).toEqual({ size: 4, text: "text" });
});
