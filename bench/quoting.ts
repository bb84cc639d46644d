// Stand-in models for the benchmarks. They judge nothing: they only decide how much is quoted, and so sent again.
import { scatter } from "../src/check/model/prompt/split.js";
import type { SeenRequest } from "../test/stand-ins/model/server.js";
import { answer, cite, linesShown, passing, stageOf } from "../test/support/answers.js";

export interface QuotingStyle {
  /** The lines that may be quoted. */
  quotable: RegExp;
  /** One in this many of them is quoted for each invariant, chosen by a hash of the line. */
  every: number;
  note: string;
  /** Whether a note is worded differently each time that its passage is read. */
  rewords: boolean;
  /** The share of the requests about an edit that ask for the full request. */
  needsMore: number;
}

/** A few top-level lines, with a short note. */
export function sparing(every: number): QuotingStyle {
  const note = "Defines part of what the rule is about; the lines below hold its fields.";
  return { quotable: /^[A-Za-z].{8,}/, every, note, rewords: false, needsMore: 0 };
}

/** As a strong model quotes for a rule that spans files: definitions at any depth, with long notes that vary. */
export const THOROUGH: QuotingStyle = {
  quotable: /^\s*(pub(\(\w+\))? |export |async )*(fn|func|function|def|class|struct|enum|impl|type|const) .{8,}/,
  every: 20,
  note:
    "Defines one of the things that the rule is about. The lines below build the value and choose between its cases, " +
    "which complies here; compare it with the other definitions, since a second copy could be in another part.",
  rewords: true,
  needsMore: 0.1,
};

export function quotingModel({ quotable, every, note, rewords, needsMore }: QuotingStyle) {
  const counts = { passages: 0 };
  const script = (request: SeenRequest) => {
    const stage = stageOf(request);
    const candidates = linesShown(request).filter(({ text }) => quotable.test(text));
    const wording = rewords ? `${note} (${scatter(request.prompt).toFixed(4)})` : note;
    const support = passing(request);
    return answer(request, (id) => {
      if (stage === "edit" || stage === "revise")
        return { ...support, needs_more: scatter(id + request.prompt) < needsMore };
      if (stage === "decide") return support;
      const chosen = candidates.filter(({ text }) => scatter(id + text) < 1 / every);
      counts.passages += chosen.length;
      return { ...support, passages: chosen.map((line) => ({ ...cite(line), note: wording })) };
    });
  };
  return { script, counts };
}
