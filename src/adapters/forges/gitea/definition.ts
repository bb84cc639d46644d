import type { ForgeDefinition } from "../definition.js";

/** Gitea, and its fork Forgejo. */
export const gitea: ForgeDefinition = {
  aliases: ["forgejo"],
  api: { tokenVariables: ["GITEA_TOKEN", "GITEA_ACCESS_TOKEN"], authScheme: "token" },
  urls: {
    publicHosts: /^(gitea\.com|codeberg\.org)$/,
    usualHosts: /^(gitea|forgejo)\./,
    apiPath: "/api/v1",
    pullSegment: "pulls",
    leadingSegments: "sub-path",
    isImpliedByToken: true,
  },
  webhooks: {
    signatures: [
      { scheme: "hmac-sha256-hex", header: "x-gitea-signature" },
      { scheme: "hmac-sha256-hex", header: "x-forgejo-signature" },
    ],
    slugField: "repository.full_name",
  },
  workflow: { service: "Gitea Actions", dialect: "gitea-actions", markers: [".forgejo", ".gitea"], markerPriority: 1 },
  gitUser: "oauth2",
  pullPrefix: "#",
  reportsMergeBase: true,
  loadClient: async () => (await import("./client.js")).giteaClient,
};
