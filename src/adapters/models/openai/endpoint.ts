import { UserError } from "../../../util/errors.js";
import { variable } from "../../../util/process/environment.js";
import type { BackendConfig } from "../attempt.js";
import { serverFrom } from "../server.js";

const OPENAI_URL = "https://api.openai.com/v1";
const DEFAULT_MODEL = "gpt-5.6-terra";

export interface Endpoint {
  url: URL;
  /** OpenAI's own service, and not a compatible server. */
  isOpenai: boolean;
  api: "responses" | "chat";
  /** Undefined leaves the choice to the server. */
  model: string | undefined;
}

export function endpointFrom({ env, model }: BackendConfig): Endpoint {
  const url = serverFrom(env, "OPENAI_BASE_URL") ?? new URL(OPENAI_URL);
  const isOpenai = /(^|\.)api\.openai\.com$/.test(url.hostname);
  const api = variable(env, "INVARIANTS_OPENAI_API")?.toLowerCase() ?? (isOpenai ? "responses" : "chat");
  if (api !== "responses" && api !== "chat") {
    throw new UserError(`INVARIANTS_OPENAI_API is "${api}". Set it to "responses" or "chat", or unset it.`);
  }
  return { url, isOpenai, api, model: model ?? (isOpenai ? DEFAULT_MODEL : undefined) };
}
