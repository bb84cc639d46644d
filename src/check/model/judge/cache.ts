import type { Finding } from "../../../core/report/report.js";
import type { Excerpt } from "../prompt/excerpt.js";
import { verifyCitation } from "../verdict/citation.js";
import type { VerifiedAnswer } from "./ask-and-verify.js";
import type { ModelInput } from "./model-input.js";
import type { Voter } from "./voter.js";

/** A finding whose `line` counts from the start of an excerpt, so that it moves when the excerpt does. */
interface Anchored extends Finding {
  /** An index into the excerpts that the key covers, or -1 for a plain line number. */
  excerpt: number;
}

interface Stored<Extra> {
  violations: Anchored[];
  support: Anchored[];
  passages: Anchored[];
  rationale: string;
  extra: Extra;
}

/** Where an answer is cached. The key covers the text of these excerpts, in this order, but not their line numbers. */
export interface CacheSlot {
  modelInput: ModelInput;
  key: string;
  excerpts: readonly Excerpt[];
}

export function containsFinding({ source, from, to }: Excerpt, { path, line }: Finding): boolean {
  return source.path === path && line !== null && from < line && line <= to;
}

export function writeCache<Extra>(
  voter: Voter,
  { key, excerpts }: CacheSlot,
  answer: VerifiedAnswer,
  extra?: Extra,
): void {
  if (answer.incomplete !== undefined) return;
  const anchor = (finding: Finding): Anchored => {
    const excerpt = excerpts.findIndex((one) => containsFinding(one, finding));
    return { ...finding, excerpt, line: finding.line && finding.line - (excerpts[excerpt]?.from ?? 0) };
  };
  const [violations, support, passages] = listsOf(answer).map((findings) => findings.map(anchor));
  voter.cache.set(key, { violations, support, passages, rationale: answer.rationale, extra });
}

/** A cached answer, with current line numbers. Its quotes are verified again, and if one fails, the entry is a miss. */
export function readCache<Extra>(
  voter: Voter,
  { modelInput, key, excerpts }: CacheSlot,
): (VerifiedAnswer & { extra: Extra }) | undefined {
  const stored = voter.cache.get<Stored<Extra>>(key);
  if (!stored) return undefined;
  const restore = (anchored: readonly Anchored[]) =>
    anchored
      .map(({ excerpt, ...one }) => {
        const finding = { ...one, line: one.line && one.line + (excerpts[excerpt]?.from ?? 0) };
        const { path, line, quote } = finding;
        const isInPlace = quote && line && modelInput.sources.get(path)?.hasQuoteAt(quote, line);
        return isInPlace ? finding : verifyCitation(finding, modelInput);
      })
      .filter((checked) => typeof checked !== "string");
  const restored = listsOf(stored).map(restore);
  const [violations = [], support = [], passages = []] = restored;
  const isIntact = restored.flat().length === listsOf(stored).flat().length;
  return isIntact ? { ...stored, violations, support, passages } : undefined;
}

function listsOf<T>({ violations, support, passages }: Record<"violations" | "support" | "passages", T[]>): T[][] {
  return [violations, support, passages];
}
