import { listSome } from "../util/text.js";
import type { CheckSubject } from "./project.js";
import { IGNORE_WORD, type Ignore } from "./suppress/ignores.js";
import { followsImports, taskBuilder } from "./tasks.js";

/** Returns a function that warns, once each, about ignores and baseline entries that apply to no invariant. */
export function unusedSuppressionFinder(subject: CheckSubject): (ignores: readonly Ignore[]) => string[] {
  const musts = subject.spec.invariants.filter(({ kind }) => kind === "must");
  const taskOf = taskBuilder(subject);
  const orphans = [...new Set(subject.baseline.map(({ id }) => id))].filter(
    (id) => !musts.some((must) => must.id === id),
  );
  const prune = `The baseline has entries for ${listSome(orphans)}, which the spec no longer has. Run \`invariants baseline --prune\`.`;
  const warned = new Set<string>();

  const describe = ({ id, path, line }: Ignore): string[] => {
    const named = musts.find((must) => must.id.toLowerCase() === id.toLowerCase());
    if (!named)
      return [
        `${path}:${line}: "${id}" is not the id of an invariant, so this ignore is unused. Write "${IGNORE_WORD} ID: why".`,
      ];
    // Outside the scope, an ignore can still settle a doubt of a rule that follows imports there.
    if (followsImports(named) || taskOf(named).scope.paths.includes(path)) return [];
    return [`${path}:${line}: unused ${IGNORE_WORD}: this file is not in the scope of ${named.id}. Remove it.`];
  };
  return (ignores) => {
    const warnings = [...(orphans.length > 0 ? [prune] : []), ...ignores.flatMap(describe)].filter(
      (one) => !warned.has(one),
    );
    for (const warning of warnings) warned.add(warning);
    return warnings;
  };
}
