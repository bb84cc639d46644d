// Logs are not JSON, and a forge may redirect to another host for them, so they bypass the usual request path.
import { fetchFor } from "./send-request.js";

const KEPT_CHARACTERS = 200_000;
const TIMEOUT_MS = 60_000;

/** The end of a text, or "" on an error status. Follows one redirect, and sends the token only to `url`'s origin. */
export async function downloadTail(url: URL, token: string | null, env: NodeJS.ProcessEnv): Promise<string> {
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const get = async (address: URL) => {
    const isForge = address.origin === url.origin;
    const headers = { "user-agent": "invariant-gate", ...(token && isForge && { authorization: `Bearer ${token}` }) };
    return (await fetchFor(address, env))(address, {
      method: "GET",
      headers,
      body: undefined,
      redirect: "manual",
      signal,
    });
  };
  const first = await get(url);
  const redirect = first.headers.get("location");
  const response = redirect ? await get(new URL(redirect, url)) : first;
  let text = "";
  for await (const chunk of response.body?.pipeThrough(new TextDecoderStream()) ?? [])
    text = (text + chunk).slice(-KEPT_CHARACTERS);
  return response.ok ? text : "";
}
