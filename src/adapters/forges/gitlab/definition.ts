import type { ForgeDefinition } from "../definition.js";

export const gitlab: ForgeDefinition = {
  aliases: [],
  api: { tokenVariables: ["GITLAB_TOKEN"], authScheme: "Bearer" },
  urls: {
    publicHosts: /^gitlab\.com$/,
    usualHosts: /^gitlab\./,
    sshHosts: { "altssh.gitlab.com": "gitlab.com" },
    apiPath: "/api/v4",
    pullSegment: "merge_requests",
    leadingSegments: "groups",
    isImpliedByToken: false,
  },
  webhooks: {
    signatures: [{ scheme: "plain-secret", header: "x-gitlab-token" }, { scheme: "standard-webhooks" }],
    slugField: "project.path_with_namespace",
  },
  workflow: { service: "GitLab CI", dialect: "gitlab-ci", markers: [".gitlab-ci.yml"], markerPriority: 2 },
  gitUser: "oauth2",
  pullPrefix: "!",
  reportsMergeBase: false,
  loadClient: async () => (await import("./client.js")).gitlabClient,
};
