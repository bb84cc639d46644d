// The shell code that goes into hook files. It holds no machine-specific path, since husky's hooks are committed.
// Installed hooks are recognised by comparing them with these texts, so the markers and templates must not change.
import { POLICY_PATH } from "../../core/policy/policy.js";

const BEGIN = "# >>> invariant-gate >>>";
const END = "# <<< invariant-gate <<<";
const GENERATED_MARKER = "# Written by `invariants hook install`.";

/** The name that an existing hook is given when it is not a shell script. Our hook runs it after the audit. */
export const RENAMED_HOOK = "pre-push.before-invariants";

/** Reads the pushed refs, audits release tags, and puts the refs back on stdin for the rest of the hook. */
export const AUDIT_BLOCK = `${BEGIN}
invariants_refs=$(cat)
invariants_run() {
  invariants_bin=$(git config invariants.bin) || :
  invariants_node=$(git config invariants.node) || :
  [ -x "$invariants_node" ] || invariants_node=node
  if [ -f "$invariants_bin" ]; then "$invariants_node" "$invariants_bin" "$@"
  elif [ -x node_modules/.bin/invariants ]; then node_modules/.bin/invariants "$@"
  elif command -v invariants >/dev/null 2>&1; then invariants "$@"
  elif [ -n "$(git rev-list -1 --full-history --all -- ${POLICY_PATH})" ]; then
    echo "Cannot find invariants, so these tags are not audited. Install it, then run: invariants hook install" >&2
    [ "\${DEPLOY_AUDIT_BYPASS-}" = 1 ]
  fi
}
case "$invariants_refs" in
  *" refs/tags/"*) printf '%s\\n' "$invariants_refs" | invariants_run hook run -- "$@" || exit 1 ;;
esac
if [ -n "$invariants_refs" ]; then exec <<INVARIANTS_REFS
$invariants_refs
INVARIANTS_REFS
fi
${END}
`;

const ANY_BLOCK = new RegExp(`^${BEGIN}\\r?\\n[^]*?^${END}\\r?\\n?`, "m");
const SHELL = /^#!\s*(\S*\/env\s+(-S\s+)?|\S*\/)(ba|da|k|z)?sh\b.*\n/;
// Husky 8 runs the file a second time from this line, so anything above it runs twice.
const HUSKY_8 = /^\. .*husky\.sh"?\n/m;

export function hasBlock(script: string): boolean {
  return ANY_BLOCK.test(script);
}

export function withoutBlock(script: string): string {
  return script.replace(ANY_BLOCK, "");
}

/** Git runs a text file that has no #! line with sh, as husky does. */
export function isShellScript(script: string): boolean {
  return !/[\0\r]/.test(script) && (SHELL.test(script) || !script.startsWith("#!"));
}

/** The audit block goes first, since an existing hook may end with `exit` or `exec`. */
export function withBlock(script: string): string {
  if (hasBlock(script)) return script.replace(ANY_BLOCK, () => AUDIT_BLOCK);
  const opening = HUSKY_8.exec(script) ?? SHELL.exec(script);
  const at = opening ? opening.index + opening[0].length : 0;
  return script.slice(0, at) + AUDIT_BLOCK + script.slice(at);
}

export const EMPTY_HOOK = `#!/bin/sh\n${GENERATED_MARKER}\n`;

export const WRAPPER = `${EMPTY_HOOK}earlier="$(dirname "$0")/${RENAMED_HOOK}"
if [ -x "$earlier" ]; then exec "$earlier" "$@"; fi
`;

/** A global hooks folder hides each repository's own hooks, so it has to forward every one of them. */
export function forwardingScript(name: string): string {
  const own = `own="$(git rev-parse --git-common-dir 2>/dev/null)/hooks/${name}"\n`;
  const forward = 'if [ -x "$own" ]; then exec "$own" "$@"; fi\n';
  if (name !== "pre-push") return EMPTY_HOOK + own + forward;
  return `${EMPTY_HOOK}${own}if [ -x "$own" ] && grep -q '^${BEGIN}' "$own"; then exec "$own" "$@"; fi\n${AUDIT_BLOCK}${forward}`;
}

/** Not push-to-checkout or proc-receive: git behaves differently as soon as those exist. */
export const FORWARDED_HOOKS = (
  "applypatch-msg pre-applypatch post-applypatch pre-commit pre-merge-commit prepare-commit-msg commit-msg " +
  "post-commit pre-rebase post-checkout post-merge pre-push pre-receive update post-receive post-update " +
  "reference-transaction pre-auto-gc post-rewrite sendemail-validate post-index-change p4-changelist " +
  "p4-prepare-changelist p4-post-changelist p4-pre-submit"
).split(" ");
