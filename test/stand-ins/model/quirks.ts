// How real servers turn requests down, in the words of their users' reports. Each takes the script to run otherwise.
import { setTimeout as sleep } from "node:timers/promises";
import { reply, type Script } from "./script.js";

/** Rejects every request whose body matches. */
export function rejecting(body: RegExp, rejection: unknown, script: Script): Script {
  return (request) => (body.test(request.raw) ? rejection : script(request));
}

export const REJECTIONS = {
  lmStudioTypeList: reply.raw(400, {
    error: "Error in iterating prediction stream: ValueError: 'type' must be a string",
  }),
  geminiTypeList: reply.raw(400, [
    {
      error: {
        code: 400,
        message: `Invalid JSON payload received. Unknown name "type" at 'generation_config.response_schema.properties[0].value': Proto field is not repeating, cannot start list.`,
      },
    },
  ]),
  temperature: reply.httpError(400, {
    message:
      "Unsupported value: 'temperature' does not support 0.1 with this model. Only the default (1) is supported.",
  }),
  cacheOptions: reply.httpError(400, { message: "Unknown parameter: 'prompt_cache_options'." }),
  noProvider: reply.raw(404, {
    error: { code: 404, message: "No endpoints found that can handle the requested parameters." },
  }),
};

/** OpenRouter's envelope around a provider's own error. */
export function fromProvider(status: number, message: string) {
  const metadata = { raw: JSON.stringify({ error: { message } }), provider_name: "Some provider" };
  return reply.raw(status, { error: { code: status, message: "Provider returned error", metadata } });
}

export const CONTEXT_EXCEEDED = reply.raw(500, {
  error: { code: 500, message: "Context size has been exceeded.", type: "server_error" },
});

/** llama.cpp with one context window for all slots: it fails every request under way when there are too many. */
export function sharingContext(fitting: number, script: Script): Script {
  const underWay = new Set<{ isAborted: boolean }>();
  return async (request) => {
    const slot = { isAborted: false };
    underWay.add(slot);
    if (underWay.size > fitting) for (const one of underWay) one.isAborted = true;
    await sleep(50);
    underWay.delete(slot);
    return slot.isAborted ? CONTEXT_EXCEEDED : script(request);
  };
}
