import toml from "@iarna/toml";
import type { ForgeKind } from "../../../src/adapters/forges/location.js";
import { audit } from "../../../src/gate/audit/audit.js";
import type { AuditOptions } from "../../../src/gate/audit/options.js";
import type { AuditReport } from "../../../src/gate/audit/report.js";
import type { HostedRepo } from "../../stand-ins/forge/repo.js";
import type { StandInForge, StandInOptions } from "../../stand-ins/forge/server.js";
import { useForge } from "../../stand-ins/forge/use.js";
import type { Files } from "../../support/repo.js";

export const STYLES = ["merge", "squash", "rebase", "rebase-merge", "fast-forward"] as const;

export function policyFile(fields: Record<string, unknown> = {}): Files {
  const policy = { version: 1, branch: "main", reviewers: ["review-bot"], ...fields };
  return { "invariants/gate.toml": toml.stringify(policy as toml.JsonMap) };
}

/** Twenty numbered lines, so that two edits can be far enough apart to merge. */
export function longFile(edits: Record<number, string> = {}): string {
  return Array.from({ length: 20 }, (_, index) => `${edits[index + 1] ?? `line ${index + 1}`}\n`).join("");
}

export interface AuditedRepo {
  forge: StandInForge;
  repo: HostedRepo;
  /** Audits main in a fresh clone. */
  audit(options?: AuditOptions): Promise<AuditReport>;
}

export function auditedRepo(repo: HostedRepo): AuditedRepo {
  const { forge } = repo;
  return {
    forge,
    repo,
    audit: (options) =>
      audit({ cwd: options?.cwd ?? repo.clone().root, env: forge.env(), retryDelayMs: 1, ...options }),
  };
}

/** A repository that has a policy, and was released as 2026.1.0. */
export async function released(kind: ForgeKind, files: Files = {}, options?: StandInOptions): Promise<AuditedRepo> {
  const forge = await useForge(kind, options);
  const repo = forge.createRepo({ "long.txt": longFile(), ...policyFile(), ...files });
  repo.tag("2026.1.0");
  return auditedRepo(repo);
}

/** A report in few words, to compare whole. */
export function digest({ outcome, pulls, direct_pushes }: AuditReport) {
  return {
    outcome,
    pulls: pulls.map(({ number, status }) => `#${number} ${status}`),
    direct: direct_pushes.map(({ sha }) => sha),
  };
}
