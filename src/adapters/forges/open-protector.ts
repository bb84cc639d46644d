import type { Forge } from "./forge.js";
import { giteaProtector } from "./gitea/protection.js";
import { githubProtector } from "./github/protection.js";
import { gitlabProtector } from "./gitlab/protection.js";
import type { Protector } from "./protection.js";

export function openProtector(forge: Forge): Protector {
  return { gitea: giteaProtector, github: githubProtector, gitlab: gitlabProtector }[forge.location.kind](forge);
}
