import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { numberAt, ofType, textAt, tryJson, valueAt } from "../../../util/json.js";
import { variable } from "../../../util/process/environment.js";
import type { Attempt, AttemptError, BackendConfig } from "../attempt.js";
import { cutOffError, refusalError, serverFailure } from "../failures.js";
import { redactedExcerpt } from "../keys.js";
import { type AgentOutput, agentAttempt } from "./agent.js";
import { configArguments, loginFrom } from "./codex-config.js";

const NAME = "Codex";
const ISOLATION = ["--ephemeral", "--skip-git-repo-check", "--ignore-user-config", "--ignore-rules"];

export function codexAttempt(config: BackendConfig, server: URL | undefined): Attempt {
  const { env, model } = config;
  const login = loginFrom(env, server);
  return agentAttempt(
    {
      name: NAME,
      program: "codex",
      npmPackage: "@openai/codex",
      hasOtherServer: login.server !== undefined,
      usesKey: login.server !== undefined || login.key !== undefined,
      invocation({ schema }, workspace) {
        const schemaFile = join(workspace.scratch, "schema.json");
        writeFileSync(schemaFile, JSON.stringify(schema));
        return {
          args: [
            ...["exec", "--json", "--output-schema", schemaFile],
            ...(model ? [`--model=${model}`] : []),
            ...ISOLATION,
            ...configArguments(workspace, login, env),
            "-",
          ],
          // Never the copy: Codex loads the skills of its working folder, whatever it is told.
          cwd: workspace.empty,
          env: {
            ...env,
            CODEX_HOME: variable(env, "CODEX_HOME") && login.home,
            CODEX_API_KEY: login.key,
            OPENAI_API_KEY: undefined,
            OPENAI_BASE_URL: undefined,
          },
        };
      },
      retriedFailure(event) {
        const [, why] = /^Reconnecting\.* \S+ \((.*)\)$/s.exec(textAt(event, "message") ?? "") ?? [];
        return why === undefined ? undefined : failure(why, env);
      },
      parseOutput: (events) => parseOutput(events, env),
    },
    config,
  );
}

function parseOutput(events: readonly unknown[], env: NodeJS.ProcessEnv): AgentOutput {
  const items = ofType(events, "item.completed").map((event) => valueAt(event, "item"));
  const [failed] = ofType(events, "turn.failed");
  const completed = ofType(events, "turn.completed").at(-1);
  const commands = ofType(items, "command_execution");
  // Progress messages match the schema too. Only one that no command follows is the answer.
  const last = ofType(items.slice(items.lastIndexOf(commands.at(-1)) + 1), "agent_message").at(-1);
  const answer =
    completed === undefined ? undefined : textAt(last, "text") || refusalError("Codex ended with no message");
  return {
    answer: failed === undefined ? answer : failure(textAt(failed, "error.message") ?? "", env),
    tokens: {
      input: numberAt(completed, "usage.input_tokens") ?? 0,
      output: numberAt(completed, "usage.output_tokens") ?? 0,
      cached: numberAt(completed, "usage.cached_input_tokens") ?? 0,
      written: numberAt(completed, "usage.cache_write_input_tokens") ?? 0,
    },
    toolOutputs: commands
      .filter((run) => valueAt(run, "exit_code") === 0)
      .map((run) => textAt(run, "aggregated_output") ?? ""),
  };
}

/** Codex reports a failure as a sentence or as the server's response body, with no separate status. */
function failure(message: string, env: NodeJS.ProcessEnv): AttemptError {
  const [, reason] = /^Incomplete response.*reason: (\w+)/.exec(message) ?? [];
  if (reason) return cutOffError(reason);
  const [, status] = /\bstatus:? (\d{3})\b/.exec(message) ?? [];
  const error = valueAt(tryJson(message), "error");
  return serverFailure({
    sender: NAME,
    status: Number(status) || undefined,
    detail: redactedExcerpt(
      textAt(error, "message") || message.replace(/^unexpected status \d+ |, url: .*/gs, ""),
      env,
    ),
    code: textAt(error, "code") ?? "",
    howToSignIn: "Run `codex login`, or check CODEX_API_KEY and OPENAI_API_KEY.",
  });
}
