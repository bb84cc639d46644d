import type { MergeStyle } from "../test/stand-ins/forge/model.js";
import type { HostedRepo } from "../test/stand-ins/forge/repo.js";
import type { StandInForge } from "../test/stand-ins/forge/server.js";

// Six pull requests leave twenty commits on main, so three hundred leave a thousand.
const PATTERN: [MergeStyle, number][] = [
  ["merge", 3],
  ["squash", 3],
  ["rebase", 4],
  ["merge", 3],
  ["rebase-merge", 3],
  ["fast-forward", 3],
];
const MODULES = 200;

/**
 * A release, then approved pull requests of every style. Each but a fast-forward is branched two merges back, so
 * its landing needs a real merge, and the heads of squashes and rebases have to be fetched.
 */
export function writeHistory(forge: StandInForge, pullCount: number): HostedRepo {
  const repo = forge.createRepo({
    "invariants/gate.toml": 'version = 1\nbranch = "main"\nreviewers = ["review-bot"]\n',
  });
  repo.tag("2026.1.0");
  const stream: string[] = [];
  let marks = 0;
  const commit = (parents: string[], number: number, part: number, label: string) => {
    const time = Math.floor(forge.clock.now() / 1000) + marks;
    const data = (text: string) => `data ${text.length}\n${text}\n`;
    stream.push(
      `commit refs/scratch\nmark :${++marks}\ncommitter Dev <dev@example.com> ${time} +0000\n${data(`${label} ${number}.${part}`)}`,
      parents.map((parent, index) => `${index === 0 ? "from" : "merge"} ${parent}\n`).join(""),
      `M 100644 inline src/${number % 10}/module-${number % MODULES}.txt\n${data(`${number}.${part}`)}get-mark :${marks}\n`,
    );
    return `:${marks}`;
  };

  const tips = [repo.tip()];
  const planned = Array.from({ length: pullCount }, (_, index) => {
    const [style, length] = PATTERN[index % PATTERN.length] ?? ["merge", 1];
    const number = index + 1;
    const series = (start: string, label: string) => {
      const made: string[] = [];
      for (let part = 1; part <= length; part++) made.push(commit([made.at(-1) ?? start], number, part, label));
      return made;
    };
    const base = tips.at(-1) ?? "";
    const mergeBase = style === "fast-forward" ? base : (tips.at(-3) ?? base);
    const own = series(mergeBase, "Change");
    const head = own.at(-1) ?? "";
    const rebased = () => series(base, "Rebased").at(-1) ?? "";
    const tip = {
      merge: () => commit([base, head], number, length, "Merge"),
      squash: () => commit([base], number, length, "Squash"),
      rebase: rebased,
      "rebase-merge": () => commit([base, rebased()], number, length, "Merge"),
      "fast-forward": () => head,
    }[style]();
    tips.push(tip);
    stream.push(`reset ${repo.pullRef(number)}\nfrom ${head}\n`);
    return { style, mergeBase, own, head, tip };
  });
  stream.push(`reset refs/heads/main\nfrom ${tips.at(-1)}\nreset refs/scratch\n`);

  const ids = repo.bare.feed(stream.join(""), "fast-import", "--quiet").split("\n");
  repo.bare.git("pack-refs", "--all");
  const idOf = (mark: string) => (mark.startsWith(":") ? (ids[Number(mark.slice(1)) - 1] ?? "") : mark);
  for (const { style, mergeBase, own, head, tip } of planned) {
    const pull = repo.register({}, idOf(head));
    repo.approve(pull);
    repo.markMerged(pull, idOf(tip), style, { mergeBase: idOf(mergeBase), commits: own.map(idOf) });
  }
  return repo;
}
