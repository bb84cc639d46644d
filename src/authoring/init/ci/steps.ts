// The shell that every CI service runs. It is POSIX sh, and takes all that varies from the environment.
import { RULES_FOLDER } from "../../../core/policy/rules.js";
import { SPEC_PATH } from "../../../core/spec/spec.js";

export interface WorkflowSettings {
  /** What npm installs the tool from. Empty until the user says. */
  source: string;
  /** The default branch. */
  branch: string;
  /** GitLab: the project tests a change in its branch's pipeline, and not in one of the merge request. */
  usesBranchPipelines?: boolean;
}

export const SOURCE_COMMENT = `# Where to install invariant-gate from: the URL of a tarball made by \`npm pack\`, or
# NAME@VERSION on a registry that you have published it to.`;

/** Sets `$tool`. In the checkout, a change's .npmrc or node_modules would decide what runs. */
export const INSTALL = `: "\${INVARIANTS_PACKAGE:?Set it at the top of this workflow}"
tool=$(mktemp -d)
(cd "$tool" && npm install --prefix . --ignore-scripts --no-audit --no-fund -- "$INVARIANTS_PACKAGE")`;

/** Needs `$base`, a commit or nothing, and the flags for every run in `$@`. */
export const CHECK = `if [ -z "$base" ]; then
  invariants check "$@"
elif echo "$base:${SPEC_PATH}" | git cat-file --batch-check --follow-symlinks | grep -q ' missing$'; then
  echo "The base has no spec yet, so this change is checked against its own spec."
  invariants check "$@"
else
  invariants check "$@" --changed "$base" --rules-from "$base"
  # Rules that this change edits apply from the next one, so they must load and pass too.
  git diff --quiet "$base...HEAD" -- ${RULES_FOLDER} || invariants check --exact-only --no-cache
fi`;

export function indented(text: string, columns: number): string {
  return text.replace(/^(?=.)/gm, " ".repeat(columns));
}
