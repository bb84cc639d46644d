import { UserError } from "../../util/errors.js";
import type { RemoteAddress } from "./remote.js";

export type ForgeKind = "gitea" | "github" | "gitlab";

export interface ForgeLocation {
  kind: ForgeKind;
  /** The web root, with its sub-path and no final slash. */
  url: string;
  apiUrl: string;
  /** owner/repo. On GitLab it may hold subgroups. */
  slug: string;
}

export interface LocationHints {
  /** From flags. */
  forge?: string;
  forgeUrl?: string;
  slug?: string;
  /** What the policy file says. It is the only hint that a repository's files give, and never picks the host. */
  policyForge?: ForgeKind;
  remote: RemoteAddress | null;
  env: NodeJS.ProcessEnv;
}

export const TOKEN_NAMES: Record<ForgeKind, readonly string[]> = {
  gitea: ["GITEA_TOKEN", "GITEA_ACCESS_TOKEN"],
  github: ["GITHUB_TOKEN", "GH_TOKEN"],
  gitlab: ["GITLAB_TOKEN"],
};

const KINDS = ["gitea", "github", "gitlab"] as const;
const API_PATHS: Record<ForgeKind, string> = { gitea: "/api/v1", github: "/api/v3", gitlab: "/api/v4" };
const GITHUB_CLOUD = /^(?:api\.|www\.)?(github\.com|[^.]+\.ghe\.com)$/;
const PUBLIC_HOSTS: Record<ForgeKind, RegExp> = {
  gitea: /^(gitea\.com|codeberg\.org)$/,
  github: GITHUB_CLOUD,
  gitlab: /^gitlab\.com$/,
};
const HOST_NAMES: Record<ForgeKind, RegExp> = { gitea: /^(gitea|forgejo)\./, github: /^github\./, gitlab: /^gitlab\./ };

export function tokenFor(kind: ForgeKind, env: NodeJS.ProcessEnv): string | null {
  return TOKEN_NAMES[kind].map((name) => env[name]?.trim()).find(Boolean) ?? null;
}

/** Works out which forge and which repository are meant. */
export function locate(hints: LocationHints): ForgeLocation {
  const givenUrl = hints.forgeUrl?.trim() || hints.env.INVARIANTS_FORGE_URL?.trim();
  const address = parseUrl(givenUrl || hints.remote?.origin);
  const kind = kindOf(address, Boolean(givenUrl), hints);
  const steps = hints.remote?.steps ?? [];
  // Gitea's slug is always two steps, so what comes before is the sub-path. On GitLab it would be a group.
  const remotePath = kind === "gitea" ? ["", ...steps.slice(0, -2)].join("/") : "";
  const path = givenUrl ? address.pathname.replace(/(\/api\/(v[134]|graphql))?\/*$/, "") : remotePath;
  const slug = checkSlug(hints.slug ?? slugOf(kind, hints.remote, path), kind);
  const cloud = kind === "github" ? GITHUB_CLOUD.exec(address.hostname)?.[1] : undefined;
  if (cloud) return { kind, url: `https://${cloud}`, apiUrl: `https://api.${cloud}`, slug };
  return { kind, url: address.origin + path, apiUrl: address.origin + path + API_PATHS[kind], slug };
}

function parseUrl(written: string | null | undefined): URL {
  if (!written)
    throw new UserError("No remote tells where the forge is. Give --forge-url, or set INVARIANTS_FORGE_URL.");
  const text = written.includes("://") ? written : `https://${written}`;
  if (/^https?:/i.test(text) && URL.canParse(text)) return new URL(text);
  throw new UserError(`The forge's URL is not valid: ${written}. Write it like https://git.example.com.`);
}

function kindOf({ hostname, pathname }: URL, isGiven: boolean, { forge, policyForge, env }: LocationHints): ForgeKind {
  const named = (forge ?? env.INVARIANTS_FORGE)?.trim().toLowerCase().replace("forgejo", "gitea");
  if (named) {
    const kind = KINDS.find((known) => known === named);
    if (kind) return kind;
    throw new UserError(`Unknown forge "${named}". Use one of: gitea, forgejo, github, gitlab.`);
  }
  const withToken = KINDS.filter((kind) => tokenFor(kind, env) !== null);
  // The kind picks the token, so what the address tells comes before what a file says.
  const kind =
    KINDS.find((known) => PUBLIC_HOSTS[known].test(hostname)) ??
    KINDS.find((known) => pathname.replace(/\/+$/, "").endsWith(API_PATHS[known])) ??
    KINDS.find((known) => HOST_NAMES[known].test(hostname)) ??
    policyForge ??
    // Many people keep a token for github.com or gitlab.com. It must not go to a remote's host on a guess.
    withToken.find((only) => withToken.length === 1 && (isGiven || only === "gitea"));
  if (kind) return kind;
  throw new UserError(
    `Cannot tell which forge runs at ${hostname}. Give --forge gitea, github or gitlab, or set "forge" in the policy.`,
  );
}

function slugOf(kind: ForgeKind, remote: RemoteAddress | null, subPath: string): string {
  if (!remote || remote.steps.length < 2) throw new UserError("No remote tells the repository. Give it as owner/repo.");
  if (kind !== "gitlab" || remote.origin === null) return remote.steps.slice(-2).join("/");
  const path = `/${remote.steps.join("/")}`;
  return path.slice(path.startsWith(`${subPath}/`) ? subPath.length + 1 : 1);
}

function checkSlug(written: string, kind: ForgeKind): string {
  const slug = written.trim().replace(/^\/|(\.git)?\/?$/g, "");
  const steps = slug.split("/");
  const hasRightLength = kind === "gitlab" ? steps.length >= 2 : steps.length === 2;
  if (hasRightLength && steps.every((step) => /^(?!\.+$)[\w.+-]+$/.test(step))) return slug;
  throw new UserError(`"${written}" is not a repository's name. Write it as owner/repo.`);
}
