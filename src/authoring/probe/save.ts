// Adds planted violations to the spec as failing examples.
import { posix } from "node:path";
import { folderOf, joinPath, upwardsFrom } from "../../check/imports/paths.js";
import { exampleSubject } from "../../check/known-cases.js";
import type { Project } from "../../check/project.js";
import { specOnDisk } from "../../check/rules.js";
import type { Example, Invariant } from "../../core/spec/spec.js";
import { memoryCache } from "../../util/cache/cache.js";
import { sum, uniqueBy } from "../../util/collections.js";
import { UserError } from "../../util/errors.js";
import { secretMasker } from "../../util/masking/mask.js";
import { formatBytes, listSome } from "../../util/text.js";
import { placeExamples } from "../compile/place.js";
import { editSpec } from "../compile/write.js";
import { PLANTING_LANGUAGES } from "./exact/languages/table.js";
import { changedLines, type Planting } from "./planting.js";
import type { ProbeRun } from "./probe.js";
import { checkOne } from "./trial.js";

const EXAMPLE_LIMIT = 64_000;

/** Saves the trials with these names, or all that were missed for "missed". Returns the names of those it added. */
export async function saveExamples(
  { report, project, plantings }: ProbeRun,
  names: readonly string[],
): Promise<string[]> {
  const planted = report.rules.flatMap(({ id, trials }) =>
    trials.filter(({ diff }) => diff).map((trial) => ({ id, trial })),
  );
  const chosen = names.flatMap((given) => {
    const name = given.trim().toLowerCase();
    if (name === "missed") return planted.filter(({ trial }) => trial.outcome === "missed");
    const found = planted.find(({ trial }) => trial.name.toLowerCase() === name);
    if (found) return [found];
    const known = listSome(planted.map(({ trial }) => trial.name)) || "none";
    throw new UserError(`--save ${given}: nothing was planted under that name. Give "missed", or one of: ${known}.`);
  });

  const saved: string[] = [];
  const added = project.spec.invariants.map((): Example[] => []);
  for (const [index, invariant] of project.spec.invariants.entries()) {
    for (const { id, trial } of uniqueBy(chosen, (one) => one.trial)) {
      const planting = plantings.get(trial.name);
      if (id !== invariant.id || !planting) continue;
      const example = await exampleOf(project, invariant, planting, trial.outcome === "caught");
      if (typeof example === "string") throw new UserError(`${trial.name} ${example} Nothing was saved.`);
      if (invariant.examples.some(({ files }) => JSON.stringify(files) === JSON.stringify(example.files))) continue;
      added[index]?.push(example);
      saved.push(trial.name);
    }
  }
  if (saved.length === 0) return saved;
  if ((await specOnDisk(project.files.spec)).digest !== project.spec.digest) {
    const problem = `${project.files.spec.name} differs from the spec that was probed, so nothing was saved.`;
    throw new UserError(`${problem} Pass it with --spec to probe with the one on disk.`);
  }
  await editSpec(
    project.files.spec,
    project.spec.digest,
    "Add the example by hand, from its diff.",
    (text, invariants) => ({
      insertions: placeExamples(text, added),
      wanted: invariants.map((one, index) => ({ ...one, examples: [...one.examples, ...(added[index] ?? [])] })),
    }),
  );
  return saved;
}

/** An example is checked as a repository of its own, so it needs all that its violation depends on. */
async function exampleOf(
  project: Project,
  invariant: Invariant,
  { edits = new Map(), related = [] }: Planting,
  wasCaught: boolean,
): Promise<Example | string> {
  const { snapshot } = project;
  const mask = secretMasker(project.env ?? process.env);
  const withFiles = (others: readonly (readonly [string, string])[]): Example => ({
    expect: "fail",
    files: Object.fromEntries(
      uniqueBy([...edits, ...others], ([path]) => path).map(([path, text]) => [path, mask(text)]),
    ),
  });
  const whole = (paths: readonly string[]) => paths.map((path) => [path, snapshot.text(path) ?? ""] as const);
  const sized = (example: Example) => {
    const bytes = sum(Object.values(example.files), (text) => Buffer.byteLength(text));
    return bytes <= EXAMPLE_LIMIT
      ? example
      : `needs ${formatBytes(bytes)} of files, past the limit of 64 KB for an example.`;
  };
  if (!invariant.check) return sized(withFiles(whole(related)));

  const names = Object.values(PLANTING_LANGUAGES).flatMap(({ layoutFiles }) => layoutFiles);
  const layout = [...edits.keys(), ...related]
    .flatMap((path) => upwardsFrom(folderOf(path)))
    .flatMap((folder) => names.map((name) => joinPath(folder, name)))
    .filter((path) => snapshot.kindOf(path) === "file");
  const stubs = related.map((path) => [path, posix.extname(path) === ".json" ? "{}\n" : ""] as const);
  const [small, full] = [withFiles(stubs), withFiles(whole([...layout, ...related]))];
  for (const example of [small, full]) {
    const checker = { cache: memoryCache(), judgeConfig: () => null };
    const { findings } = await checkOne(exampleSubject(project, example), invariant, checker);
    const addedIn = (path: string) => changedLines(snapshot.text(path) ?? "", edits.get(path) ?? "").added;
    if (findings.some(({ path, line }) => addedIn(path).includes(line ?? 0))) return sized(example);
  }
  return wasCaught ? "is a violation only with the rest of the repository, so it cannot be an example." : sized(full);
}
