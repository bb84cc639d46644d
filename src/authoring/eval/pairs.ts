import { existsSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import validate from "#validators/pair";
import schema from "../../../schemas/pair.schema.json" with { type: "json" };
import { commitSnapshot } from "../../core/scope/committed.js";
import type { Invariant } from "../../core/spec/spec.js";
import { InvalidFileError, type Problem, UserError } from "../../util/errors.js";
import { MIB, readUserFile } from "../../util/files.js";
import { findCommit } from "../../util/git/repository.js";
import { parseJson } from "../../util/parsing/json.js";
import { normalise } from "../../util/parsing/schema.js";
import { suggest } from "../../util/parsing/schema-problems.js";
import { schemaErrors } from "../../util/validator.js";
import type { LabelledCase, LabelledLine } from "./labelled.js";

const PAIRS_LIMIT = 8 * MIB;

interface Pair {
  id: string;
  repo?: string;
  statement: string;
  hint?: string | null;
  scope?: string[];
  fail: { commit: string; evidence?: LabelledLine[] };
  pass: { commit: string };
}

export interface PairCloneOptions {
  /** A folder that holds clones, as NAME or OWNER/NAME. */
  clones?: string;
  /** Each `OWNER/NAME=FOLDER`. */
  clone?: readonly string[];
}

/** Two cases for each line of a pairs file: the commit that breaks the rule, and the one that keeps it. */
export function pairCases(
  file: string,
  only: readonly string[],
  cwd: string,
  options: PairCloneOptions,
): LabelledCase[] {
  const pairs = readPairs(resolve(cwd, file), file);
  const ids = pairs.map(({ id }) => id);
  const wanted = only.flatMap((names) => names.split(","));
  const unknown = wanted.find((id) => !ids.includes(id));
  if (unknown !== undefined) throw new UserError(`${file} has no pair "${unknown}". ${suggest(unknown, ids)}`);
  const unpaired = options.clone?.find((given) => !given.includes("="));
  if (unpaired !== undefined) throw new UserError(`--clone ${unpaired}: write OWNER/NAME=FOLDER.`);

  return pairs
    .filter(({ id }) => wanted.length === 0 || wanted.includes(id))
    .flatMap((pair) => {
      // A pair's id often gives the answer away, so the model sees this one.
      const invariant: Invariant = {
        id: "RULE-001",
        kind: "must",
        statement: pair.statement,
        hint: pair.hint ?? undefined,
        scope: pair.scope ?? [],
        context: [],
        severity: "error",
        votes: 1,
        examples: [],
      };
      const spec = { version: 1 as const, name: "", exclude: [], model: {}, invariants: [invariant], digest: "" };
      const opener = (side: "fail" | "pass") => async () => {
        const snapshot = await snapshotOf(pair, pair[side].commit, foldersFor(pair.repo, cwd, options));
        return { snapshot, trusted: snapshot, spec, baseline: [], ruleFiles: [] };
      };
      return (["fail", "pass"] as const).map((expect): LabelledCase => {
        const places = expect === "fail" ? (pair.fail.evidence ?? []) : [];
        const openOther = opener(expect === "fail" ? "pass" : "fail");
        return { name: pair.id, expect, places, invariant, open: opener(expect), openOther };
      });
    });
}

function readPairs(path: string, file: string): Pair[] {
  const problems: Problem[] = [];
  const pairs = readUserFile(path, PAIRS_LIMIT)
    .split("\n")
    .flatMap((text, index) => {
      if (text.trim() === "") return [];
      const data = normalise(
        schema,
        parseJson(text, file, "Write each pair as one JSON object on one line.", index + 1),
        schema,
      );
      for (const { instancePath, keyword, params, message } of schemaErrors(validate, data)) {
        const place = instancePath.slice(1).replaceAll("/", ".") || "the pair";
        const descriptions: Record<string, string> = {
          required: `has no "${params.missingProperty}". Add it`,
          minLength: "is empty. Fill it in",
        };
        problems.push({ file, line: index + 1, message: `${place} ${descriptions[keyword] ?? message}.` });
      }
      return [data as Pair];
    });
  if (pairs.length === 0)
    problems.push({ file, line: null, message: "there are no pairs. Write one JSON object a line." });
  if (problems.length > 0) throw new InvalidFileError(problems);
  return pairs;
}

function foldersFor(repo: string | undefined, cwd: string, { clones, clone = [] }: PairCloneOptions): string[] {
  const named = clone
    .filter((given) => given.startsWith(`${repo}=`))
    .map((given) => given.slice(given.indexOf("=") + 1));
  const [owner = "", name = owner] = repo?.split("/") ?? [];
  const usual =
    clones === undefined ? [] : [join(owner, name), name, owner, `${owner}-${name}`].map((one) => join(clones, one));
  const local = repo === undefined ? [] : [repo];
  return [...named, ...usual, ...local, "."]
    .map((folder) => resolve(cwd, folder))
    .filter((folder) => existsSync(folder) && statSync(folder).isDirectory());
}

async function snapshotOf({ repo }: Pair, ref: string, folders: readonly string[]) {
  for (const folder of folders) {
    const commit = await findCommit(folder, ref);
    if (commit) return commitSnapshot(folder, commit);
  }
  throw new UserError(
    `No clone has commit ${ref}. Clone ${repo ?? "its repository"} in full, and name it with --clones or --clone.`,
  );
}
