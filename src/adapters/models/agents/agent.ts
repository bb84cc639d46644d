// The code that the Codex and Claude Code backends share.

import { mkdirSync } from "node:fs";
import { delimiter, join } from "node:path";
import { tryJson } from "../../../util/json.js";
import { type ChildResult, runChild } from "../../../util/process/child.js";
import { withoutForgeTokens } from "../../../util/process/environment.js";
import { findProgram, searchPath } from "../../../util/process/programs.js";
import { withScratchFolder } from "../../../util/process/scratch.js";
import {
  type Attempt,
  type AttemptContext,
  AttemptError,
  type BackendConfig,
  type TokenCounts,
  tokenCountsOf,
} from "../attempt.js";
import type { ModelRequest } from "../backend.js";
import { contextOverflowError, describeExit, isOverflow } from "../failures.js";
import { isTokenCountTooLow, isUsualWindow, truncationError } from "../truncation.js";
import { copyFiles, exploringInstructions, showsSource } from "./exploring.js";

/**
 * An agent's own instructions take more than this, so a lower count is a gateway's placeholder, not a context window.
 */
const SMALLEST_WINDOW = 1000;

export interface AgentWorkspace {
  program: string;
  /** For files that the CLI needs and the model must not see. */
  scratch: string;
  empty: string;
  /** The folder with the request's files, when it has any. */
  copy: string | undefined;
}

/** The outcome of one run of a CLI, parsed from its events. */
export interface AgentOutput {
  /** Undefined when the events contain neither an answer nor a failure. */
  answer: string | AttemptError | undefined;
  /** Summed over the model's turns. Zero when the CLI reported none. */
  tokens: TokenCounts;
  /** The output of each tool call that succeeded. */
  toolOutputs: string[];
}

export interface Agent {
  name: string;
  program: string;
  npmPackage: string;
  /** Whether it uses a server other than its vendor's. Such a server may truncate the prompt. */
  hasOtherServer: boolean;
  /** Whether it signs in with an API key. A retry can refresh a subscription's token, but cannot fix a wrong key. */
  usesKey: boolean;
  invocation(request: ModelRequest, workspace: AgentWorkspace): { args: string[]; cwd: string; env: NodeJS.ProcessEnv };
  /** If the event announces a retry, the failure that caused it. */
  retriedFailure(event: unknown): AttemptError | undefined;
  parseOutput(events: readonly unknown[]): AgentOutput;
}

export function agentAttempt(agent: Agent, config: BackendConfig): Attempt {
  const { outside, inside } = searchPath(config.env, config.cwd);
  // The CLI itself runs `node`, `git` and `rg`, so the same folders are its whole PATH.
  const trusted = config.isExplicit ? [...outside, ...inside] : outside;
  const program = findProgram(agent.program, trusted);
  return async (request, context) => {
    if (!program) throw notInstalled(agent, findProgram(agent.program, inside));
    return withScratchFolder(async (scratch) => {
      const folder = (name: string) => {
        mkdirSync(join(scratch, name));
        return join(scratch, name);
      };
      const copy = request.files && copyFiles(request.files, folder("repository"));
      const { args, cwd, env } = agent.invocation(request, { program, scratch, empty: folder("start"), copy });
      const input = copy ? `${request.prompt}\n\n${exploringInstructions(copy)}` : request.prompt;
      const childEnv = { ...withoutForgeTokens(env), PATH: trusted.join(delimiter), TMPDIR: folder("tmp"), PWD: cwd };
      config.log(`Running ${program}${copy ? ` on a copy in ${copy}` : ""}`);
      const run = await runAgent(agent, program, args, { cwd, env: childEnv, input }, context, config);
      return answerOf(agent, run, request, context, config);
    });
  };
}

function notInstalled({ name, program, npmPackage }: Agent, inRepository: string | undefined): AttemptError {
  const message = inRepository
    ? `The only ${program} on PATH is inside the repository: ${inRepository}. To run it, pass --backend ${program}.`
    : `Cannot find ${program} on PATH. Install ${name} (npm install -g ${npmPackage}), or choose another --backend.`;
  return new AttemptError(message, "run");
}

interface Run {
  result: ChildResult;
  events: unknown[];
  hasRetried: boolean;
}

/** Reads the CLI's events as they arrive, to count its retries and to stop it when retrying cannot help. */
async function runAgent(
  agent: Agent,
  program: string,
  args: string[],
  start: { cwd: string; env: NodeJS.ProcessEnv; input: string },
  context: AttemptContext,
  { log }: BackendConfig,
): Promise<Run> {
  const stop = new AbortController();
  const abort = () => stop.abort(context.signal.reason);
  const events: unknown[] = [];
  let hasRetried = false;
  let unfinished = "";

  function handleLine(line: string): void {
    const event = tryJson(line);
    if (event === undefined) return;
    events.push(event);
    const failure = agent.retriedFailure(event);
    if (!failure) return;
    if (failure.extent === "run" && agent.usesKey) {
      stop.abort(failure);
      return;
    }
    hasRetried = true;
    context.countRetry(failure);
  }

  function onOutput(text: string, stream: string): void {
    if (stream !== "stdout") return;
    const lines = text.split("\n");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() ?? "";
    lines.forEach(handleLine);
  }

  context.signal.throwIfAborted();
  context.signal.addEventListener("abort", abort);
  context.countRequest();
  try {
    const result = await runChild(program, args, { ...start, signal: stop.signal, onOutput });
    handleLine(unfinished);
    if (result.stderr.trim()) log(`${agent.name} said: ${result.stderr.trim()}`);
    return { result, events, hasRetried };
  } finally {
    context.signal.removeEventListener("abort", abort);
  }
}

function answerOf(
  agent: Agent,
  run: Run,
  { prompt, files }: ModelRequest,
  context: AttemptContext,
  { env }: BackendConfig,
): string {
  const { answer, tokens, toolOutputs } = agent.parseOutput(run.events);
  context.countTokens(typeof answer === "string" ? tokenCountsOf(prompt, answer, tokens) : tokens);
  if (answer instanceof AttemptError) {
    // The CLI has already retried, so retrying it again would multiply the requests.
    throw run.hasRetried && answer.extent === "attempt" ? new AttemptError(answer.message) : answer;
  }
  if (answer === undefined || run.result.status !== 0) {
    const exit = describeExit(agent.name, run.result, env);
    if (isOverflow(run.result.stderr)) throw contextOverflowError(exit);
    // A CLI that exits before its first event is broken, or too old for our flags.
    const isBroken = run.result.outcome !== "killed" && run.events.length === 0;
    throw new AttemptError(
      `${exit} It gave no answer. Check that it works and is up to date.`,
      isBroken ? "run" : "request",
    );
  }
  const mayBeCut = agent.hasOtherServer && tokens.input >= SMALLEST_WINDOW;
  // With --explore the count is a sum over several turns, so a round number is no sign of truncation.
  const looksCut = isTokenCountTooLow(tokens.input, prompt) || (!files && isUsualWindow(tokens.input));
  if (mayBeCut && looksCut) throw truncationError(tokens.input);
  if (files && !showsSource(toolOutputs, files)) {
    throw new AttemptError(
      `${agent.name} answered without reading any of the files, or its sandbox could not run. Run the check without --explore.`,
    );
  }
  return answer;
}
