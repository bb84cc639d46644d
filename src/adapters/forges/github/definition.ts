import type { ForgeDefinition } from "../definition.js";

const CLOUD_HOSTS = /^(?:api\.|www\.)?(github\.com|[^.]+\.ghe\.com)$/;

/** GitHub and GitHub Enterprise. */
export const github: ForgeDefinition = {
  aliases: [],
  api: {
    tokenVariables: ["GITHUB_TOKEN", "GH_TOKEN"],
    authScheme: "Bearer",
    // Later versions of the API drop merge_commit_sha.
    headers: { accept: "application/vnd.github+json", "x-github-api-version": "2022-11-28" },
  },
  urls: {
    publicHosts: CLOUD_HOSTS,
    usualHosts: /^github\./,
    sshHosts: { "ssh.github.com": "github.com" },
    apiPath: "/api/v3",
    otherApiPaths: ["/api/graphql"],
    cloudAddress(hostname) {
      const host = CLOUD_HOSTS.exec(hostname)?.[1];
      return host ? { url: `https://${host}`, apiUrl: `https://api.${host}` } : null;
    },
    pullSegment: "pull",
    leadingSegments: "ignored",
    isImpliedByToken: false,
  },
  webhooks: {
    signatures: [{ scheme: "hmac-sha256-hex", header: "x-hub-signature-256", prefix: "sha256=" }],
    slugField: "repository.full_name",
  },
  // Other forges also run the workflows in this folder, so it is the weakest marker.
  workflow: { service: "GitHub Actions", dialect: "github-actions", markers: [".github/workflows"], markerPriority: 0 },
  gitUser: "x-access-token",
  pullPrefix: "#",
  reportsMergeBase: false,
  loadClient: async () => (await import("./client.js")).githubClient,
};
