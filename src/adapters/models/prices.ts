import type { Price } from "./backend.js";
import { displayUrlOf } from "./server.js";

export interface Billing {
  model: string | undefined;
  server?: URL;
}

/** Models that only their vendor runs, so that behind any gateway they cost about its list price. */
const HOSTED_ONLY = /^(gpt-\d|chatgpt-|o\d|codex-|claude-|gemini-|grok-)/i;

/** The list price of a model, from the table in the genai-prices package. It never uses the network. */
export async function loadPrice({ model, server }: Billing): Promise<Price | null> {
  if (model === undefined) return null;
  const bareName = model.replace(/^(openai|anthropic|google|gemini|x-?ai)\//i, "");
  const isHostedOnly = HOSTED_ONLY.test(bareName);
  // The table takes a while to load, and every provider in it uses HTTPS.
  if (!isHostedOnly && server?.protocol !== "https:") return null;
  const { calcPrice, findProvider } = await import("@pydantic/genai-prices");
  const provider = server && findProvider({ providerApiUrl: displayUrlOf(server) });
  if (!provider && !isHostedOnly) return null;
  const name = provider ? model : bareName;
  const options = { providerId: provider?.id };
  // The table also lists some models without a price, which does not make them free.
  if (!calcPrice({ input_tokens: 1000, output_tokens: 1000 }, name, options)?.total_price && !name.endsWith(":free"))
    return null;

  return ({ input_tokens, output_tokens, cached_input_tokens = 0, cache_write_tokens = 0 }) => {
    const tokens = {
      input_tokens: Math.max(input_tokens, cached_input_tokens + cache_write_tokens),
      cache_read_tokens: cached_input_tokens,
      cache_write_tokens,
      output_tokens,
    };
    return calcPrice(tokens, name, options)?.total_price ?? 0;
  };
}
