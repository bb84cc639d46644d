import type { ForgeKind } from "../../../src/adapters/forges/location.js";
import { type ProtectAction, type ProtectOptions, protect } from "../../../src/gate/protect/protect.js";
import { guardOf } from "../../stand-ins/forge/protection.js";
import { rawApi } from "../../stand-ins/forge/raw-api.js";
import { type Files, scratchFolder } from "../../support/repo.js";
import { withPull } from "../merge/support.js";

export async function repoToProtect(kind: ForgeKind, files?: Files) {
  const opened = await withPull(kind, files);
  const backupDir = scratchFolder();
  const act = (action: ProtectAction, options?: ProtectOptions) =>
    protect(action, opened.clone, { backupDir, ...options });
  const { http, route } = rawApi(opened.server, opened.repo.slug);
  const send = (method: "POST" | "PUT", path: string, body: unknown) => http.send(method, `${route}/${path}`, body);
  const settings = async () => (await act("show")).rules.map(({ current }) => current);
  return { ...opened, guard: guardOf(opened.repo), act, send, settings };
}
