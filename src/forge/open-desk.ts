import type { Desk, DeskOwner } from "./desk.js";
import type { Forge } from "./forge.js";
import { giteaDesk } from "./gitea/desk.js";
import { githubDesk } from "./github/desk.js";
import { gitlabDesk } from "./gitlab/desk.js";

export function openDesk(forge: Forge, owner: DeskOwner): Desk {
  return { gitea: giteaDesk, github: githubDesk, gitlab: gitlabDesk }[forge.location.kind](forge, owner);
}
