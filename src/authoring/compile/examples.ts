import type { CheckSubject } from "../../check/project.js";
import type { Task } from "../../check/verdict.js";
import { checkKey, RULE_KEYS, SETTING_KEYS } from "../../core/spec/check-keys.js";
import type { Check, Example } from "../../core/spec/spec.js";
import type { Cache } from "../../util/cache/cache.js";
import { listSome, shorten } from "../../util/text.js";
import type { ProposedCheck } from "./proposal.js";
import { type StagedExample, stageExample } from "./stage.js";

export interface TriedExample extends Example {
  by: "model" | "spec";
  shows: string;
  /** How the check got it wrong. Completes a sentence about the example. */
  problem?: string;
}

/** The invariant that a proposal is for, in its repository. */
export interface CompileContext {
  subject: CheckSubject;
  task: Task;
  cache: Cache;
}

/** Runs a check on the model's examples and the spec's, and says what they leave unproven. */
export async function tryExamples(proposal: ProposedCheck, check: Check, { subject, task, cache }: CompileContext) {
  const { invariant } = task;
  const examples: TriedExample[] = [
    ...proposal.examples.map(({ shows, files, expect }) => {
      return { by: "model", shows, expect, files: Object.fromEntries(files.map((f) => [f.path, f.text])) } as const;
    }),
    ...invariant.examples.map(
      (one, index) => ({ by: "spec", shows: `example ${index + 1} of the spec`, ...one }) as const,
    ),
  ];
  const correct: Record<Example["expect"], StagedExample[]> = { pass: [], fail: [] };
  for (const example of examples) {
    const staged = stageExample(subject, invariant, example, cache);
    const problem = typeof staged === "string" ? staged : await wrongVerdictOf(staged, check, example);
    if (problem) example.problem = problem;
    else if (typeof staged !== "string") correct[example.expect].push(staged);
  }

  const problems = examples.flatMap(({ shows, problem }) => (problem ? [`"${shorten(shows, 80)}" ${problem}`] : []));
  const lacks = (kind: Example["expect"]) => !proposal.examples.some(({ expect }) => expect === kind);
  if (lacks("fail")) problems.push("there is no violating example");
  if (lacks("pass")) problems.push("there is no complying example");
  if (problems.length === 0) {
    problems.push(
      ...(await untestedRules(check, correct.fail)),
      ...(await untestedSettings(check, correct)),
      ...untestedPermissions(proposal, correct.pass),
    );
  }
  return { examples, problems };
}

async function wrongVerdictOf(staged: StagedExample, check: Check, { expect }: Example): Promise<string | undefined> {
  const { grade, rationale, findings, incomplete } = await staged.run(check);
  if (grade === "error" || incomplete) return `cannot be decided: ${incomplete ?? rationale}`;
  if (grade === expect) return undefined;
  if (grade === "pass") return "violates the rule, but the check passes it";
  return `complies, but the check fails it: ${listSome(
    findings.map(({ path, note }) => `${path} ${note}`),
    2,
  )}`;
}

/** A pattern that is slightly off matches nothing and says nothing, so each must be seen to catch something. */
async function untestedRules(check: Check, violating: readonly StagedExample[]): Promise<string[]> {
  const settings = Object.fromEntries(SETTING_KEYS.map((key) => [key, check[key]]));
  const parts = RULE_KEYS.filter((key) => key in check).flatMap((key): [string, Check][] => {
    const [value, { itemName }] = [check[key], checkKey(key)];
    return itemName && Array.isArray(value)
      ? value.map((item) => [`the ${itemName} ${item}`, { [key]: [item] }])
      : [[key, { [key]: value, ...settings }]];
  });
  const problems: string[] = [];
  for (const [name, part] of parts) {
    const verdicts = await Promise.all(violating.map((staged) => staged.run(part)));
    if (!verdicts.some(({ grade }) => grade === "fail")) problems.push(`no violating example is caught by ${name}`);
  }
  return problems;
}

/** A setting changes what the statement forbids, so an example must show its effect. */
async function untestedSettings(check: Check, correct: Record<Example["expect"], StagedExample[]>): Promise<string[]> {
  const problems: string[] = [];
  for (const key of SETTING_KEYS) {
    const expect = checkKey(key).turnsExampleInto;
    if (!check[key] || !expect) continue;
    const verdicts = await Promise.all(correct[expect].map((staged) => staged.run({ ...check, [key]: undefined })));
    if (verdicts.every(({ grade }) => grade === expect)) problems.push(`no example needs ${key}`);
  }
  return problems;
}

function untestedPermissions({ permissions }: ProposedCheck, complying: readonly StagedExample[]): string[] {
  const isUnder = (id: string) => (staged: StagedExample) =>
    staged.task.permissions.some(
      ({ invariant, scope }) =>
        invariant.id === id && staged.task.scope.paths.some((path) => scope.paths.includes(path)),
    );
  return permissions
    .filter(({ id, effect }) => effect === "honoured" && !complying.some(isUnder(id)))
    .map(({ id }) => `no complying example shows that the permission ${id} is honoured`);
}
