import type { Planting } from "../planting.js";
import type { RulePlanter } from "./rule-planter.js";
import type { Site } from "./site.js";

export const CYCLES: RulePlanter = {
  whyNone: "The scope has no two files that could import each other.",
  plant: (sites) => sites.flatMap(cyclesIn),
};

/** Two files import each other, once for each way in which the project would write it. */
function cyclesIn(site: Site): Planting[] {
  const hosts = site.hosts();
  for (const other of [...hosts, ...site.newFiles()]) {
    const cycles = site.importsOfFiles(hosts, [other.path]).flatMap(({ host, style, edits }): Planting[] => {
      const ways = site.importsOfFiles([other], [host.path]);
      const back = ways.find((one) => one.style === style) ?? ways[0];
      if (!back) return [];
      const description = `${host.path} and ${other.path} import each other, by ${style}`;
      return [{ description, language: site.name, reportedIn: host.path, edits: new Map([...edits, ...back.edits]) }];
    });
    if (cycles.length > 0) return cycles;
  }
  return [];
}
