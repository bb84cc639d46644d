// The cases that a model has to judge rightly before its passes count under strict.
import { posix } from "node:path";
import { Snapshot } from "../core/scope/snapshot.js";
import type { Example, Invariant } from "../core/spec/spec.js";
import { memoryCache } from "../util/cache/cache.js";
import type { KnownCase } from "./model/judge/calibrate.js";
import { prepareChecks } from "./prepare.js";
import type { CheckSubject } from "./project.js";

const STORE = `import { pool } from "./pool.js";

export async function findOrder(id) {
  const { rows } = await pool.query("SELECT * FROM orders WHERE id = $1", [id]);
  return rows[0];
}

export async function setOrderStatus(id, status) {
  await pool.query("UPDATE orders SET status = $2 WHERE id = $1", [id, status]);
}
`;

const handlerThat = (cancels: string) => `import * as db from "../db/index.js";

export async function cancelOrder(request, response) {
  const order = await db.findOrder(request.params.id);
  if (!order) return response.status(404).end();
  ${cancels}
  response.status(204).end();
}
`;

const filesWhere = (cancels: string) => ({ "src/db/orders.js": STORE, "src/web/orders.js": handlerThat(cancels) });

/** For an invariant that lacks an example of a violation, or one of a pass. Its two cases differ in one line. */
const BUILT_IN: Invariant = {
  id: "STORAGE-001",
  kind: "must",
  statement: "SQL is written only in src/db. The handlers in src/web reach the database through its functions.",
  scope: ["src"],
  context: [],
  severity: "error",
  votes: 1,
  examples: [
    {
      expect: "fail",
      files: filesWhere(`await db.pool.query("UPDATE orders SET status = 'cancelled' WHERE id = $1", [order.id]);`),
    },
    { expect: "pass", files: filesWhere(`await db.setOrderStatus(order.id, "cancelled");`) },
  ],
};

/** An example is judged as a repository that holds only its files. */
export function exampleSubject({ trusted, spec, env }: CheckSubject, { files }: Example): CheckSubject {
  const texts = Object.entries(files).map(([path, text]) => [posix.normalize(path.trim()), text]);
  return { snapshot: Snapshot.fromFiles(Object.fromEntries(texts)), trusted, spec, env, baseline: [], ruleFiles: [] };
}

/** The known cases of each invariant, by id. Those of the built-in pair are shared, so that they are asked once. */
export async function knownCasesOf(
  subject: CheckSubject,
  invariants: readonly Invariant[],
): Promise<Map<string, KnownCase[]>> {
  const alone = { ...subject, spec: { ...subject.spec, exclude: [], invariants: [BUILT_IN] } };
  const builtIn = await casesOf(alone, BUILT_IN, () => "a built-in example");
  const known = new Map<string, KnownCase[]>();
  for (const invariant of invariants) {
    const own = await casesOf(subject, invariant, (index) => `example ${index + 1} of ${invariant.id}`);
    const hasPair = new Set(own.map(({ expect }) => expect)).size === 2;
    known.set(invariant.id, hasPair ? own : [...own, ...builtIn]);
  }
  return known;
}

async function casesOf(subject: CheckSubject, invariant: Invariant, nameOf: (index: number) => string) {
  const cases = invariant.examples.map(async (example, index): Promise<KnownCase[]> => {
    const prepared = await prepareChecks(exampleSubject(subject, example), [invariant], memoryCache());
    return prepared.map(({ modelInput, verdict }) => ({
      name: nameOf(index),
      expect: example.expect,
      modelInput: modelInput ?? verdict.rationale,
    }));
  });
  return (await Promise.all(cases)).flat();
}
