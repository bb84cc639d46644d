import type { Backend } from "../../../adapters/models/backend.js";
import type { Progress } from "../../../core/report/progress.js";
import type { Cache } from "../../../util/cache/cache.js";
import { sum } from "../../../util/collections.js";
import { undecided, type Verdict } from "../../verdict.js";
import { type ConfirmedJudgement, confirm } from "./confirm.js";
import type { Dispatcher } from "./dispatch.js";
import { judgeOnce } from "./judge-once.js";
import { gradeOf } from "./judgement.js";
import type { ModelInput } from "./model-input.js";
import type { Voter } from "./voter.js";
import { countVotes } from "./votes.js";

/** Who judges, and by what means. */
export interface JudgeConfig {
  backend: Backend;
  confirmer?: { backend: Backend; model: string };
  dispatcher: Dispatcher;
  cache: Cache;
  budget: number;
  explore: boolean;
  /** Overrides each invariant's own number. */
  votes?: number;
  /** Makes this judgement independent of others of the same content, cached ones included. */
  trial?: string;
  onState?(id: string, state: Progress["invariants"][number]["state"]): void;
}

/** Has a model judge each brief: a majority of the votes, with a fail confirmed where the panel can. */
export async function judge(
  briefs: readonly ModelInput[],
  judgeConfig: JudgeConfig,
): Promise<Map<ModelInput, Verdict>> {
  const { dispatcher, cache, budget, explore, confirmer } = judgeConfig;
  const idOf = (brief: ModelInput) => brief.subject.invariant.id;
  const votesOf = (brief: ModelInput) => judgeConfig.votes ?? brief.subject.invariant.votes;
  const readerOf = (backend: Backend, vote: number): Voter => ({
    backend,
    dispatcher,
    cache,
    budget,
    sample: `${judgeConfig.trial ?? ""}${vote}`,
  });
  const tellAll = (state: "reading" | "deciding") => (some: readonly ModelInput[]) => {
    for (const brief of some) judgeConfig.onState?.(idOf(brief), state);
  };

  const earlierRequests = dispatcher.planned.length;
  tellAll("reading")(briefs);
  const rounds = await Promise.all(
    Array.from({ length: Math.max(0, ...briefs.map(votesOf)) }, (_, vote) => {
      const voting = briefs.filter((brief) => vote < votesOf(brief));
      return judgeOnce(readerOf(judgeConfig.backend, vote), voting, { explore, onRead: tellAll("deciding") });
    }),
  );

  const verdicts = briefs.map(async (brief): Promise<[ModelInput, Verdict]> => {
    const { opinion, votes } = countVotes(rounds.flatMap((round) => round.get(brief) ?? []));
    const needsConfirming =
      confirmer && gradeOf(opinion) === "fail" && !opinion.isWaiting && brief.subject.invariant.severity === "error";
    const final = needsConfirming
      ? await confirm(readerOf(confirmer.backend, 0), confirmer.model, brief, opinion)
      : opinion;
    const wasAsked = dispatcher.planned.slice(earlierRequests).some(({ ids }) => ids.includes(idOf(brief)));
    const verdict = { ...verdictOf(brief, final), ...(votesOf(brief) > 1 && { votes }) };
    judgeConfig.onState?.(idOf(brief), verdict.grade);
    return [brief, { ...verdict, cached: verdict.grade !== "error" && !wasAsked }];
  });
  return new Map(await Promise.all(verdicts));
}

function verdictOf(brief: ModelInput, opinion: ConfirmedJudgement): Verdict {
  const { violations, passages, rationale, flaw, mode, parts, warnings, confirmation } = opinion;
  const grade = gradeOf(opinion);
  const shared = { warnings, not_sent: brief.omitted };
  if (grade === "error") return { ...undecided(flaw ?? ""), ...shared };
  const sources = [...brief.sources.values()];
  const read = {
    mode,
    files: sources.length,
    bytes: sum(sources, ({ bytes }) => bytes),
    parts,
    paths: [...brief.sources.keys()],
  };
  return { grade, rationale, findings: violations, support: passages, incomplete: flaw, read, confirmation, ...shared };
}
