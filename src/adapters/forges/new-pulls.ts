import type { Forge, Pull } from "./forge.js";
import { requireNumber } from "./json.js";

export interface NewPull {
  branch: string;
  base: string;
  title: string;
  /** Markdown. */
  body: string;
}

export async function openPull(forge: Forge, { branch, base, title, body }: NewPull): Promise<Pull> {
  const { http, route, location } = forge;
  if (location.kind !== "gitlab") {
    return forge.pull(
      requireNumber(await http.send("POST", `${route}/pulls`, { head: branch, base, title, body }), "number"),
    );
  }
  const request = { source_branch: branch, target_branch: base, title, description: body };
  return forge.pull(requireNumber(await http.send("POST", `${route}/merge_requests`, request), "iid"));
}

export async function updatePull(
  { http, route, location }: Forge,
  number: number,
  { title, body }: NewPull,
): Promise<void> {
  if (location.kind === "gitlab")
    await http.send("PUT", `${route}/merge_requests/${number}`, { title, description: body });
  else await http.send("PATCH", `${route}/pulls/${number}`, { title, body });
}
