import { UserError } from "../../util/errors.js";
import type { RepositoryAddress } from "./common/api.js";
import { FORGE_CHOICES, FORGE_KINDS, FORGE_NAMES, type ForgeKind, forgeNamed } from "./names.js";
import type { RemoteAddress } from "./remote.js";
import { FORGES } from "./table.js";

export type { ForgeKind };

export interface ForgeLocation extends RepositoryAddress {
  kind: ForgeKind;
}

export interface LocationHints {
  /** From flags. */
  forge?: string;
  forgeUrl?: string;
  slug?: string;
  /**
   * The policy's `forge`. It is the only hint that comes from the repository's files, and it never selects the host.
   */
  policyForge?: string;
  remote: RemoteAddress | null;
  env: NodeJS.ProcessEnv;
}

const API_PATHS = Object.values(FORGES).flatMap(({ urls }) => [urls.apiPath, ...(urls.otherApiPaths ?? [])]);

export function tokenFor(kind: ForgeKind, env: NodeJS.ProcessEnv): string | null {
  return FORGES[kind].api.tokenVariables.map((name) => env[name]?.trim()).find(Boolean) ?? null;
}

/** Works out which forge and which repository are meant. */
export function locate(hints: LocationHints): ForgeLocation {
  const givenUrl = hints.forgeUrl?.trim() || hints.env.INVARIANTS_FORGE_URL?.trim();
  const address = parseUrl(givenUrl || hints.remote?.origin);
  const kind = detectKind(address, Boolean(givenUrl), hints);
  const { urls } = FORGES[kind];
  const segments = hints.remote?.segments ?? [];
  const remotePath = urls.leadingSegments === "sub-path" ? ["", ...segments.slice(0, -2)].join("/") : "";
  const path = givenUrl ? withoutApiPath(address.pathname) : remotePath;
  const hasGroups = urls.leadingSegments === "groups";
  const slug = checkSlug(hints.slug ?? slugOf(hints.remote, path, hasGroups), hasGroups);
  const url = address.origin + path;
  return { kind, ...(urls.cloudAddress?.(address.hostname) ?? { url, apiUrl: url + urls.apiPath }), slug };
}

function withoutApiPath(pathname: string): string {
  const path = pathname.replace(/\/+$/, "");
  const apiPath = API_PATHS.find((known) => path.endsWith(known));
  return apiPath ? path.slice(0, -apiPath.length) : path;
}

function parseUrl(written: string | null | undefined): URL {
  if (!written)
    throw new UserError(
      "Cannot find the forge's address in a git remote. Give --forge-url, or set INVARIANTS_FORGE_URL.",
    );
  const text = written.includes("://") ? written : `https://${written}`;
  if (/^https?:/i.test(text) && URL.canParse(text)) return new URL(text);
  throw new UserError(`The forge's URL is not valid: ${written}. Write it like https://git.example.com.`);
}

function detectKind(
  { hostname, pathname }: URL,
  isGiven: boolean,
  { forge, policyForge, env }: LocationHints,
): ForgeKind {
  const named = (forge ?? env.INVARIANTS_FORGE)?.trim().toLowerCase();
  if (named) {
    const kind = forgeNamed(named);
    if (kind) return kind;
    throw new UserError(`Unknown forge "${named}". Use one of: ${FORGE_NAMES.join(", ")}.`);
  }
  const withToken = FORGE_KINDS.filter((kind) => tokenFor(kind, env) !== null);
  // The kind selects the token that is sent, so the address takes precedence over the policy file.
  const kind =
    FORGE_KINDS.find((known) => FORGES[known].urls.publicHosts.test(hostname)) ??
    FORGE_KINDS.find((known) => pathname.replace(/\/+$/, "").endsWith(FORGES[known].urls.apiPath)) ??
    FORGE_KINDS.find((known) => FORGES[known].urls.usualHosts.test(hostname)) ??
    forgeNamed(policyForge) ??
    withToken.find((only) => withToken.length === 1 && (isGiven || FORGES[only].urls.isImpliedByToken));
  if (kind) return kind;
  throw new UserError(
    `Cannot tell which forge runs at ${hostname}. Give --forge ${FORGE_CHOICES}, or set "forge" in the policy.`,
  );
}

function slugOf(remote: RemoteAddress | null, subPath: string, hasGroups: boolean): string {
  if (!remote || remote.segments.length < 2)
    throw new UserError("Cannot find the repository's name in a git remote. Give it as owner/repo.");
  if (!hasGroups || remote.origin === null) return remote.segments.slice(-2).join("/");
  const path = `/${remote.segments.join("/")}`;
  return path.slice(path.startsWith(`${subPath}/`) ? subPath.length + 1 : 1);
}

function checkSlug(written: string, hasGroups: boolean): string {
  const slug = written.trim().replace(/^\/|(\.git)?\/?$/g, "");
  const segments = slug.split("/");
  const hasRightLength = hasGroups ? segments.length >= 2 : segments.length === 2;
  if (hasRightLength && segments.every((segment) => /^(?!\.+$)[\w.+-]+$/.test(segment))) return slug;
  throw new UserError(`"${written}" is not a repository's name. Write it as owner/repo.`);
}
