import { existsSync, readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import validate from "#validators/protection-backup";
import type { ForgeKind, ForgeLocation } from "../../adapters/forges/location.js";
import type { ProtectionSettings } from "../../adapters/forges/protection.js";
import { UserError } from "../../util/errors.js";
import { writeAtomically } from "../../util/files.js";
import { readVersioned } from "../../util/parsing/versioned.js";
import { stateFolder } from "../../util/state.js";

export interface Backup {
  version: 1;
  made_by: "apply" | "restore";
  made_at: string;
  forge: ForgeKind;
  url: string;
  repository: string;
  rules: { name: string; settings: ProtectionSettings }[];
}

export interface BackupOptions {
  backupDir?: string;
  env?: NodeJS.ProcessEnv;
}

function folderFor({ url, slug }: ForgeLocation, { backupDir, env = process.env }: BackupOptions): string {
  const host = url.replace(/^\w+:\/\//, "").replace(/[^\w.-]/g, "_");
  return join(backupDir ? resolve(backupDir) : join(stateFolder(env), "protection"), host, slug.toLowerCase());
}

/** Gives the file's name. */
export function saveBackup(
  location: ForgeLocation,
  madeBy: Backup["made_by"],
  rules: Backup["rules"],
  options: BackupOptions,
): string {
  const { kind: forge, url, slug: repository } = location;
  const backup: Backup = {
    version: 1,
    made_by: madeBy,
    made_at: new Date().toISOString(),
    forge,
    url,
    repository,
    rules,
  };
  const file = join(folderFor(location, options), `${backup.made_at.replaceAll(":", "")}-${madeBy}.json`);
  writeAtomically(file, `${JSON.stringify(backup, null, 2)}\n`, 0o600);
  return file;
}

/** The file that the latest `apply` left. */
export function latestBackup(location: ForgeLocation, options: BackupOptions): string {
  const folder = folderFor(location, options);
  const names = existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith("-apply.json")) : [];
  const latest = names.sort().at(-1);
  if (latest) return join(folder, latest);
  throw new UserError(`There is no backup in ${folder}. Name the file, or give the --backup-dir that apply had.`);
}

export function readBackup(file: string): Backup {
  return readVersioned(file, {
    validate,
    name: "protection backup",
    advice: "Name a file that `invariants protect` wrote.",
  });
}

export function requireBackupOf({ kind, url, slug }: ForgeLocation, backup: Backup, file: string): void {
  const [saved, asked] = [`${backup.url}/${backup.repository}`, `${url}/${slug}`];
  if (backup.forge === kind && saved.toLowerCase() === asked.toLowerCase()) return;
  throw new UserError(`${file} is a backup of ${saved} (${backup.forge}), not of ${asked}. Check --forge-url.`);
}
