import type { ForgeClient } from "./client.js";
import type { RepositoryAddress } from "./common/api.js";
import type { ApiConventions, Http } from "./http/http.js";

/**
 * A row of the table of forges: the facts that are known without sending a request. Every command loads all the
 * definitions to build its help, so a definition imports only types, and loads its client on demand.
 */
export interface ForgeDefinition {
  /** Other names that `--forge`, `--ci` and the policy accept. */
  aliases: readonly string[];
  api: ApiConventions;
  urls: UrlConventions;
  webhooks: WebhookConventions;
  workflow: WorkflowConventions;
  /** The user name that git sends with a token as the password. */
  gitUser: string;
  /** What comes before a pull request's number in text, as in #7. */
  pullPrefix: string;
  /** Whether pull requests come with `mergeBase`, which usually saves the audit a request for their commits. */
  reportsMergeBase: boolean;
  loadClient(): Promise<(address: RepositoryAddress, http: Http) => ForgeClient>;
}

/** How to recognise the forge from an address, and how its addresses are built. */
export interface UrlConventions {
  /** Matches the hosts of its public services. */
  publicHosts: RegExp;
  /** Matches the names that people usually give their own servers. */
  usualHosts: RegExp;
  /** Hosts that serve only SSH, each with the host that serves the web for it. */
  sshHosts?: Readonly<Record<string, string>>;
  /** The API's path under the web root. */
  apiPath: string;
  /** Other API paths that a user may leave at the end of `--forge-url`. */
  otherApiPaths?: readonly string[];
  /** The addresses of a hosted service whose API has its own host. Null for any other host. */
  cloudAddress?(hostname: string): Pick<RepositoryAddress, "url" | "apiUrl"> | null;
  /** The path segment before the number in a link to a pull request. */
  pullSegment: string;
  /**
   * What extra path segments before owner/repo mean in a remote's URL: the server's `sub-path`, `groups` that are
   * part of the repository's name, or nothing.
   */
  leadingSegments: "sub-path" | "groups" | "ignored";
  /**
   * Whether an unknown remote host is taken to be this forge when only this forge's token is set. False where many
   * people keep a token for a public service, which must not be sent to another host on a guess.
   */
  isImpliedByToken: boolean;
}

export interface WebhookConventions {
  /** The ways in which a delivery can prove that its sender knows the secret. */
  signatures: readonly WebhookSignature[];
  /** Where the payload has owner/repo. */
  slugField: string;
}

export type WebhookSignature =
  | { scheme: "hmac-sha256-hex"; header: string; prefix?: string }
  | { scheme: "plain-secret"; header: string }
  | { scheme: "standard-webhooks" };

/** The syntaxes in which `init` can write a CI workflow. */
export type CiDialect = "github-actions" | "gitea-actions" | "gitlab-ci";

export interface WorkflowConventions {
  /** The CI service's name, for people. */
  service: string;
  dialect: CiDialect;
  /** Files or folders which show that a repository uses this forge. */
  markers: readonly string[];
  /** When a repository has the markers of several forges, the highest priority wins. */
  markerPriority: number;
}
