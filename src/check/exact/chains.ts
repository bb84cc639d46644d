/** For each file that leads to a goal, the next file on a shortest way there. A goal has none. */
export type ImportChains = Map<string, string | undefined>;

/** Searches backwards from the goals, so that one search serves every start. Nearer files come first. */
export function chainsTo(goals: readonly string[], importers: ReadonlyMap<string, readonly string[]>): ImportChains {
  const routes: ImportChains = new Map(goals.map((goal) => [goal, undefined]));
  for (const file of routes.keys()) {
    for (const importer of importers.get(file) ?? []) if (!routes.has(importer)) routes.set(importer, file);
  }
  return routes;
}

/** From `start` to a goal, both included. */
export function chainFrom(start: string, routes: ImportChains): string[] {
  const route: string[] = [];
  for (let file: string | undefined = start; file !== undefined; file = routes.get(file)) route.push(file);
  return route;
}
