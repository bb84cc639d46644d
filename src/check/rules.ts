import { existsSync } from "node:fs";
import { basename, dirname, join, posix, relative, resolve } from "node:path";
import type { Snapshot } from "../core/scope/snapshot.js";
import { parseSpec, SPEC_LIMIT } from "../core/spec/load.js";
import { SPEC_PATH, type Spec } from "../core/spec/spec.js";
import { UserError } from "../util/errors.js";
import { decodeUserFile, readUserFile } from "../util/files.js";
import { pathFromRoot, realLocation } from "../util/git/tracked.js";
import type { Root } from "./root.js";
import { BASELINE_LIMIT, BASELINE_NAME, type BaselineEntry, parseBaseline } from "./suppress/baseline.js";

export interface Rules {
  spec: Spec;
  baseline: BaselineEntry[];
}

export interface RuleFile {
  /** Absolute. */
  file: string;
  /** From the repository root, or null when it lies outside. */
  path: string | null;
  /** For messages. */
  name: string;
}

export interface RuleFiles {
  spec: RuleFile;
  baseline: RuleFile;
}

export function locateRules({ cwd, root }: Root, given: string | undefined): RuleFiles {
  const spec = given === undefined ? join(root, SPEC_PATH) : resolve(cwd, given);
  const locate = (file: string): RuleFile => {
    // Prefer the path as written, because the change under review controls where a symbolic link leads.
    const path = pathFromRoot(root, file) ?? pathFromRoot(root, join(realLocation(dirname(file)), basename(file)));
    return { file, path, name: path === null ? file : relative(cwd, join(root, path)) };
  };
  return { spec: locate(spec), baseline: locate(join(dirname(spec), BASELINE_NAME)) };
}

export async function specOnDisk({ file, name }: RuleFile): Promise<Spec> {
  if (!existsSync(file)) {
    throw new UserError(
      `There is no spec at ${name}. Run \`invariants init\` to write one, or name yours with --spec.`,
    );
  }
  return parseSpec(readUserFile(file, SPEC_LIMIT), name);
}

export async function rulesOnDisk({ spec, baseline }: RuleFiles): Promise<Rules> {
  return {
    spec: await specOnDisk(spec),
    baseline: existsSync(baseline.file)
      ? parseBaseline(readUserFile(baseline.file, BASELINE_LIMIT), baseline.name)
      : [],
  };
}

/** The rules as a commit or the index has them, or null when it has no spec. `label` names it in errors. */
export async function rulesIn(snapshot: Snapshot, label: string, files: RuleFiles): Promise<Rules | null> {
  const read = ({ path }: RuleFile, limit: number) => {
    const real = path === null ? null : snapshot.realPath(posix.normalize(path));
    if (real === null || !snapshot.kindOf(real)) return null;
    const name = label ? `${label}:${path}` : `${path}`;
    const content = snapshot.read(real);
    if (content.kind === "text") return { name, text: decodeUserFile(Buffer.from(content.text), name, limit) };
    throw new UserError(
      `${name} ${content.kind === "unreadable" ? content.problem : "is not text"}. Save it as UTF-8.`,
    );
  };
  const spec = read(files.spec, SPEC_LIMIT);
  if (!spec) return null;
  const baseline = read(files.baseline, BASELINE_LIMIT);
  return {
    spec: await parseSpec(spec.text, spec.name),
    baseline: baseline ? parseBaseline(baseline.text, baseline.name) : [],
  };
}
