/** For each file that leads to a goal, the next file on a shortest way there. A goal has none. */
export type ImportChains = Map<string, string | undefined>;

/** Searches backwards from the goals, so that one search serves every start. Nearer files come first. */
export function chainsTo(goals: readonly string[], importers: ReadonlyMap<string, readonly string[]>): ImportChains {
  const chains: ImportChains = new Map(goals.map((goal) => [goal, undefined]));
  for (const file of chains.keys()) {
    for (const importer of importers.get(file) ?? []) if (!chains.has(importer)) chains.set(importer, file);
  }
  return chains;
}

/** From `start` to a goal, both included. */
export function chainFrom(start: string, chains: ImportChains): string[] {
  const chain: string[] = [];
  for (let file: string | undefined = start; file !== undefined; file = chains.get(file)) chain.push(file);
  return chain;
}
