import { posix } from "node:path";
import { parseSyntax } from "../../../check/imports/syntax.js";
import { uniqueBy } from "../../../util/collections.js";
import { oneLine } from "../../../util/text.js";
import type { Planting } from "../planting.js";
import type { RulePlanter } from "./rule-planter.js";
import type { Site } from "./site.js";

export const PATTERNS: RulePlanter = {
  entriesOf: (patterns) => [...patterns],
  whyNone: "The pattern is not valid code in any language of the scope.",
  plant: (sites, pattern) => sites.flatMap((site) => codeMatching(site, pattern) ?? []),
};

/** The code is chosen by whether it parses, and not by whether the pattern matches it. */
function codeMatching(site: Site, pattern: string): Planting | undefined {
  const { contexts, addCode } = site.language.planting;
  const instances = instancesOf(site, pattern.trim());
  const usable = site.hosts().filter((host) => addCode(host, "") !== undefined);
  for (const host of uniqueBy(usable, ({ path }) => posix.extname(path))) {
    const language = site.graph.definitionOf(host.path);
    const syntax = language?.patternInput?.(host.path, host.text).syntax ?? language?.patternSyntaxes[0];
    if (!syntax) continue;
    const isComment = pattern.trim().startsWith(syntax.lineComment.start);
    for (const context of isComment ? ["@"] : contexts) {
      for (const instance of instances) {
        const code = context.replace(/@;?/, (slot) => instance + (/[;}]$/.test(instance) ? "" : slot.slice(1)));
        const text = parseSyntax(syntax.grammar, `${code}\n`).problem ? undefined : addCode(host, code);
        if (text === undefined) continue;
        const description = `${host.path} has \`${oneLine(instance)}\``;
        return { description, language: site.name, edits: new Map([[host.path, text]]) };
      }
    }
  }
  return undefined;
}

/** The pattern with code in place of its wildcards: names at first, and then a string for one wildcard at a time. */
function instancesOf({ paths, graph }: Site, written: string): string[] {
  // An argument such as `$url`, which the code never has, was meant as a wildcard although it is not one.
  const pattern = written.replace(/(?<=[(,]\s*)\$+[a-z]\w*(?=\s*[,)])/g, (name) =>
    paths.some((path) => graph.project.snapshot.text(path)?.includes(name)) ? name : name.toUpperCase(),
  );
  const single = /\$\$?[A-Z_][A-Z\d_]*(?![a-z])/g;
  return ["value", ""].flatMap((many) => {
    const filled = pattern.replace(/\$\$\$[A-Z\d_]*/g, many);
    return [undefined, ...new Set(filled.match(single))].map((asString) =>
      filled.replace(single, (name) =>
        name === asString ? '"value"' : `some${name.replaceAll("$", "").toLowerCase()}`,
      ),
    );
  });
}
