// When an answer outgrows its context window, Ollama drops the start of the prompt and goes on. The count of prompt
// tokens does not show that, but Ollama's own API tells the size of the window.
import type OpenAI from "openai";
import { listAt, numberAt, textAt } from "../../../util/json.js";
import { formatNumber } from "../../../util/text.js";
import { AttemptError } from "../attempt.js";
import type { Completion } from "./api-styles.js";

/** Throws if the completion came from Ollama, and took more tokens with its prompt than the window holds. */
export async function refuseShiftedContext(
  client: OpenAI,
  { fingerprint, model, tokens }: Completion,
  signal: AbortSignal,
): Promise<void> {
  if (fingerprint !== "fp_ollama") return;
  const running = await client.get(client.baseURL.replace(/(\/v1)?$/, "/api/ps"), { signal }).catch(() => undefined);
  const loaded = listAt(running, "models").find((one) =>
    [model, `${model}:latest`].includes(textAt(one, "name") ?? ""),
  );
  const window = numberAt(loaded, "context_length");
  const used = tokens.input + tokens.output;
  if (!window || used <= window) return;
  throw new AttemptError(
    `The prompt and the answer took ${formatNumber(used)} tokens, but the context window holds ${formatNumber(window)}, ` +
      "so the server truncated the prompt while it answered. Raise OLLAMA_CONTEXT_LENGTH, or lower --budget.",
  );
}
