import { listAt, numberAt, ofType, textAt, valueAt } from "../../../util/json.js";
import { variable } from "../../../util/process/environment.js";
import { type Attempt, AttemptError, type BackendConfig, RETRIES } from "../attempt.js";
import type { ModelRequest } from "../backend.js";
import { cutOffError, refusalError, serverFailure } from "../failures.js";
import { redactedExcerpt } from "../keys.js";
import { type AgentOutput, agentAttempt } from "./agent.js";

const NAME = "Claude Code";
const SYSTEM_PROMPT = "You review source code against rules. Give your answer through the StructuredOutput tool.";
/** The schema is passed as one argument, and this is the longest argument that Linux accepts. */
const MAX_SCHEMA_BYTES = 128 * 1024 - 1;
const MAX_TURNS = { answering: 8, exploring: 100 };

/** No settings, hooks, memory, skills or MCP servers load, and file tools stay in the working folder. */
const ISOLATION = [
  "--no-session-persistence",
  "--restricted",
  "--safe-mode",
  ...["--setting-sources", ""],
  "--strict-mcp-config",
  "--disable-slash-commands",
  ...["--permission-mode", "dontAsk"],
];

export function claudeAttempt(config: BackendConfig, server: URL | undefined): Attempt {
  const { env, model } = config;
  return agentAttempt(
    {
      name: NAME,
      program: "claude",
      npmPackage: "@anthropic-ai/claude-code",
      hasOtherServer: server !== undefined && server.hostname !== "api.anthropic.com",
      usesKey: ["ANTHROPIC_API_KEY", "ANTHROPIC_AUTH_TOKEN"].some((name) => variable(env, name)),
      invocation: (request, { copy, empty }) => ({
        args: [
          ...["-p", "--output-format", "stream-json", "--verbose", "--json-schema", schemaArgument(request)],
          ...["--system-prompt", SYSTEM_PROMPT, "--tools", copy ? "Read,Grep,Glob" : ""],
          ...["--max-turns", String(copy ? MAX_TURNS.exploring : MAX_TURNS.answering)],
          ...(model ? [`--model=${model}`] : []),
          ...ISOLATION,
        ],
        cwd: copy ?? empty,
        env: {
          ...env,
          // Left over when we run inside Claude Code: they would tie the child to that conversation or its editor.
          CLAUDECODE: undefined,
          CLAUDE_CODE_SSE_PORT: undefined,
          CLAUDE_CODE_TMPDIR: undefined,
          // Otherwise "@path" in the source inlines that file, from anywhere on the machine.
          CLAUDE_CODE_DISABLE_ATTACHMENTS: "1",
          CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: "1",
          CLAUDE_CODE_MAX_RETRIES: String(RETRIES),
          // Compaction would have the model judge a summary instead of the source.
          DISABLE_COMPACT: copy ? undefined : "1",
          // Writing to the prompt cache costs extra, and without tools there is no later turn to read it.
          ...(!copy && { DISABLE_PROMPT_CACHING: "1" }),
        },
      }),
      retriedFailure(event) {
        if (textAt(event, "subtype") !== "api_retry") return undefined;
        return failure(
          numberAt(event, "error_status") ?? 0,
          (textAt(event, "error") ?? "").replaceAll("_", " "),
          "",
          env,
        );
      },
      parseOutput: (events) => parseOutput(events, env),
    },
    config,
  );
}

/** Claude Code validates the answer itself, so it must not require more than we do. */
function schemaArgument({ schema, optionalKeys = [] }: ModelRequest): string {
  const required = listAt(schema, "required").filter((key) => !optionalKeys.includes(String(key)));
  const text = JSON.stringify({ ...schema, required });
  if (Buffer.byteLength(text) <= MAX_SCHEMA_BYTES) return text;
  throw new AttemptError(`${NAME} cannot take a schema of over 128 KiB. Check fewer invariants at once, with --only.`);
}

function parseOutput(events: readonly unknown[], env: NodeJS.ProcessEnv): AgentOutput {
  const result = ofType(events, "result").at(-1);
  const used = (key: string) => numberAt(result, `usage.${key}`) ?? 0;
  const blocks = ofType(events, "user").flatMap((event) => listAt(event, "message.content"));
  const succeeded = ofType(blocks, "tool_result").filter((block) => !valueAt(block, "is_error"));
  return {
    answer: result === undefined ? undefined : answerIn(result, env),
    tokens: {
      input: used("input_tokens") + used("cache_read_input_tokens") + used("cache_creation_input_tokens"),
      output: used("output_tokens"),
      cached: used("cache_read_input_tokens"),
      written: used("cache_creation_input_tokens"),
    },
    toolOutputs: succeeded.map((block) => textAt(block, "content") ?? ""),
  };
}

function answerIn(result: unknown, env: NodeJS.ProcessEnv): string | AttemptError {
  const detail = textAt(result, "result") || listAt(result, "errors").join(" ");
  const stopReason = textAt(result, "stop_reason") ?? "";
  if (stopReason === "refusal") return refusalError("");
  if (stopReason === "max_tokens" || textAt(result, "api_error") === "max_output_tokens")
    return cutOffError("max_tokens");
  // `subtype` says "success" even when a request failed.
  if (valueAt(result, "is_error") || (textAt(result, "subtype") ?? "").startsWith("error")) {
    const code = ["subtype", "terminal_reason", "api_error_type"].map((key) => textAt(result, key)).join(" ");
    return failure(numberAt(result, "api_error_status") ?? 0, detail, code, env);
  }
  const structured = valueAt(result, "structured_output");
  // A model that answers in prose leaves it out, and the CLI still exits with 0.
  return structured === undefined || structured === null ? detail : JSON.stringify(structured);
}

function failure(status: number, detail: string, code: string, env: NodeJS.ProcessEnv): AttemptError {
  const howToSignIn = "Run `claude` and sign in, or check ANTHROPIC_API_KEY.";
  return serverFailure({
    sender: NAME,
    status: status || undefined,
    detail: redactedExcerpt(detail, env),
    code,
    howToSignIn,
  });
}
