import { expect, it } from "vitest";
import { check, type Progress } from "../../../../src/index.js";
import { answer, idsOf } from "../../../support/answers.js";
import { modelFor } from "../../../support/model.js";
import { Repo } from "../../../support/repo.js";
import { specFile } from "../../../support/spec.js";
import { until } from "../../../util/process/support.js";

it("reports an invariant's grade while another still waits for its answer", async () => {
  const files = { ...specFile(["A", "B"].map((id) => ({ id, scope: [id] }))), "A/a.ts": "a\n", "B/b.ts": "b\n" };
  let midway: Progress | undefined;
  const { env } = await modelFor(async (request) => {
    if (idsOf(request).includes("B")) await until(() => midway !== undefined);
    return answer(request);
  });
  const onProgress = (progress: Progress) => {
    if (progress.invariants[0]?.state === "pass") midway ??= progress;
  };
  await check({ cwd: Repo.create(files).root, env, cache: false, onProgress });
  expect(midway).toMatchObject({
    invariants: [
      { id: "A", state: "pass" },
      { id: "B", state: "reading" },
    ],
    requestsById: { A: { total: 1, active: 0, done: 1 }, B: { total: 1, active: 1, done: 0 } },
  });
});
