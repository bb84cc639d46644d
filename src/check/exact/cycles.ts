import { groupBy } from "../../util/collections.js";
import { once } from "../../util/memo.js";
import { chainFrom, chainsTo } from "./chains.js";
import type { RuleResult, RuleSources } from "./rule-sources.js";
import type { UnknownImport } from "./unknown-imports.js";

/**
 * Decides `no_cycles`. Every import in the scope that lies on a cycle is a finding, with the shortest such cycle, so
 * that a new import in an existing cycle is a new finding. A cycle counts even if it leaves the scope on its way.
 */
export function checkCycles(rule: RuleSources): RuleResult {
  if (!rule.check.no_cycles) return { couldHide: () => false };
  const files = rule.explore(() => true);
  const stepsFrom = (path: string) =>
    rule.edgesFrom(path).flatMap((edge) => rule.importedFiles(edge).map((file) => ({ edge, file })));
  const steps = new Map(files.map((path) => [path, stepsFrom(path)]));
  const components = stronglyConnectedComponents(
    new Map([...steps].map(([path, out]) => [path, out.map(({ file }) => file)])),
  );
  const circular = [...steps.values()]
    .flat()
    .filter(({ edge, file }) => components.get(edge.from) === components.get(file));
  const into = groupBy(circular, ({ file }) => file);
  const importers = new Map([...into].map(([file, list]) => [file, list.map(({ edge }) => edge.from)]));
  const inScope = circular.filter(({ edge }) => rule.scope.has(edge.from));

  const imports = [...groupBy(inScope, ({ edge }) => edge.from)].flatMap(([path, out]) => {
    const chains = chainsTo([path], importers);
    return out.map(({ edge: { line, target }, file }) => {
      const chain = [path, ...chainFrom(file, chains)];
      return rule.finding(path, line, { note: `is part of an import cycle: ${chain.join(" -> ")}`, target, chain });
    });
  });
  return { imports, couldHide: mayCloseCycle(rule) };
}

/** Whether an unknown import could lie on a cycle through the scope, if each such import led to all of its candidates. */
function mayCloseCycle(rule: RuleSources): (unknown: UnknownImport) => boolean {
  // This is not left until it is asked for, since it may come upon more unknown imports.
  const files = rule.hasBoundedUnknown() ? rule.explore(() => true, { throughUnknown: true }) : [];
  const possible = once(() => {
    const components = stronglyConnectedComponents(
      new Map(files.map((path) => [path, rule.possibleImports(path, () => true)])),
    );
    return { components, inScope: new Set(rule.sources.map((path) => components.get(path))) };
  });
  return ({ from, files: candidates, leadsOnTo, isEntryOnly }) => {
    if (leadsOnTo === "nothing") return false;
    if (leadsOnTo === "anything") return true;
    if (leadsOnTo === "unread") return !isEntryOnly && candidates().some((file) => file !== from);
    const { components, inScope } = possible();
    const own = components.get(from);
    return inScope.has(own) && candidates().some((file) => file !== from && components.get(file) === own);
  };
}

/** Numbers the strongly connected components (Tarjan), without recursion, since chains of imports can be long. */
function stronglyConnectedComponents(imports: ReadonlyMap<string, readonly string[]>): Map<string, number> {
  const components = new Map<string, number>();
  const order = new Map<string, number>();
  const open: string[] = [];
  const enter = (file: string) => {
    const index = order.size;
    order.set(file, index);
    return { index, low: index, depth: open.push(file) - 1, rest: (imports.get(file) ?? []).values() };
  };
  for (const start of imports.keys()) {
    const stack = order.has(start) ? [] : [enter(start)];
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const { value: next } = top.rest.next();
      if (next === undefined) {
        stack.pop();
        if (top.low === top.index) for (const file of open.splice(top.depth)) components.set(file, top.index);
        const parent = stack.at(-1);
        if (parent) parent.low = Math.min(parent.low, top.low);
      } else if (!order.has(next)) stack.push(enter(next));
      else if (!components.has(next)) top.low = Math.min(top.low, order.get(next) ?? 0);
    }
  }
  return components;
}
