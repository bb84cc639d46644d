import { InvalidFileError } from "../base/errors.js";
import { decodeUserFile } from "../base/files.js";
import { readBlobs } from "../git/blobs.js";
import { blobsAt, type PolicyHistory } from "../policy/history.js";
import type { Policy } from "../policy/policy.js";
import { isInRulesFolder, matchRules } from "../policy/rules.js";
import { parseSpec, SPEC_LIMIT } from "../spec/load.js";
import { SPEC_PATH } from "../spec/spec.js";
import type { Change, InspectedChange } from "./change.js";
import { loadInto } from "./claims.js";
import { memoised } from "./git/batch.js";
import { changedPaths, expandId } from "./git/history.js";
import type { Graph } from "./graph.js";

/** Looks at the files that changes touch. */
export class Inspector {
  readonly #history: PolicyHistory;
  readonly #graph: Graph;
  /** The commit of this graph that brought the first policy. */
  readonly #adoption: string | null;
  readonly #expand = memoised(async (id: string) => (id.length === 40 ? id : expandId(this.#history.root, id)));
  readonly #rulesIn = memoised(async (blob: string | null) => matchRules(blob ? await this.#specIn(blob) : null));

  constructor(history: PolicyHistory, graph: Graph, adoption: string | null) {
    this.#history = history;
    this.#graph = graph;
    this.#adoption = adoption;
  }

  /** A policy with full commit ids, and with its baseline in the graph. An id that names no one commit stays as it is. */
  readonly pin = memoised(async (policy: Policy): Promise<Policy> => {
    const full = async (id: string) => (await this.#expand(id)) ?? id;
    const baseline = policy.baseline && (await full(policy.baseline));
    if (baseline && baseline.length >= 40) await loadInto(this.#graph, this.#history.root, [baseline]);
    const waivers = [];
    for (const { commit, reason } of policy.waivers) waivers.push({ commit: await full(commit), reason });
    return { ...policy, baseline, waivers };
  });

  async inspect(changes: readonly Change[]): Promise<InspectedChange[]> {
    const { root } = this.#history;
    const bases = changes.map(({ commit, onto }) => onto[0] ?? commit);
    const [paths, specs, before, after] = await Promise.all([
      changedPaths(root, changes),
      blobsAt(root, bases, SPEC_PATH),
      this.#history.at(bases),
      this.#history.at(changes.map(({ commit }) => commit)),
    ]);
    const inspected: InspectedChange[] = [];
    for (const [index, change] of changes.entries()) {
      const touched = paths.get(change.commit) ?? [];
      const was = (change.onto.length > 0 && before[index]?.policy) || null;
      const now = after[index]?.policy ?? null;
      const isOld = this.#adoption !== null && this.#graph.reaches(this.#adoption, change.commit);
      // When a merge adopts the policy, a commit on its side is the one that adds the file.
      const isAdoption = change.commits.includes(this.#adoption ?? "") || (isOld && was === null && now !== null);
      const isEdit = now !== null && now !== was && !isOld;
      inspected.push({
        ...change,
        edit: isEdit ? { was: was && (await this.pin(was)), now: await this.pin(now) } : null,
        changesRules: touched.some(await this.#rulesIn(specs[index] ?? null)),
        isAdoption,
        isExempt: isAdoption && touched.length > 0 && touched.every(isInRulesFolder),
      });
    }
    return inspected;
  }

  /** A spec that was broken at the time names no context files. */
  async #specIn(blob: string) {
    try {
      const bytes = readBlobs(this.#history.root, [blob]).get(blob) ?? Buffer.alloc(0);
      return await parseSpec(decodeUserFile(bytes, SPEC_PATH, SPEC_LIMIT), SPEC_PATH);
    } catch (error) {
      if (error instanceof InvalidFileError) return null;
      throw error;
    }
  }
}
