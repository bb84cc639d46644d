import type { Remote } from "../../util/git/remote.js";
import type { Forge } from "./forge.js";

/** The repository at the forge's own address. The token is in no argument, and goes to that address alone. */
export function forgeAsRemote(root: string, { location, gitAuthorization }: Forge): Remote {
  const url = `${location.url}/${location.slug}.git`;
  const header = `http.${url}.extraHeader`;
  const settings = [
    [`http.${url}.followRedirects`, "false"],
    ["credential.helper", ""],
    // An empty value clears the header that a CI checkout leaves behind.
    [header, ""],
    ...(gitAuthorization ? [[header, `Authorization: ${gitAuthorization}`]] : []),
  ];
  const env: NodeJS.ProcessEnv = { GIT_TERMINAL_PROMPT: "0", GIT_ASKPASS: "" };
  let count = Number(process.env.GIT_CONFIG_COUNT) || 0;
  for (const [key, value] of settings) {
    env[`GIT_CONFIG_KEY_${count}`] = key;
    env[`GIT_CONFIG_VALUE_${count++}`] = value;
  }
  return { root, remote: url, env: { ...env, GIT_CONFIG_COUNT: String(count) } };
}
