import { JOB_NAME } from "../../../adapters/forges/workflow-files.js";
import { CHECK, INSTALL, indented, SOURCE_COMMENT, type WorkflowSettings } from "./steps.js";

const expression = (text: string) => `\${{ ${text} }}`;

const IS_FORK = "github.event.pull_request.head.repo.full_name != github.repository";

const DIALECTS = {
  "github-actions": {
    versions: { node: "v6", checkout: "v6", cache: "v5" },
    nodeOptions: "\n          package-manager-cache: false",
    // Dependabot's runs get no secrets either.
    isUntrusted: `(${IS_FORK} || github.event.pull_request.user.login == 'dependabot[bot]')`,
    cacheComment: "# GitHub keeps what a pull request saves apart from the branches and from other pull requests.",
    mayCache: "env.TRUSTED == 'true'",
    format: " --format github",
    moreEvents: "\n  merge_group:",
    jobName: `
    # Not "invariants": that is the review's status, for which GitHub would accept a job of the same name.
    name: ${JOB_NAME}`,
    // A merge group is compared with the branch, so that the pull requests ahead of it in the queue are checked too.
    base: "github.event.pull_request.base.ref || github.event.merge_group.base_ref",
  },
  "gitea-actions": {
    // Later ones need Node 24, which older runners lack.
    versions: { node: "v4", checkout: "v4", cache: "v4" },
    nodeOptions: "",
    isUntrusted: IS_FORK,
    cacheComment: `# A runner's cache is not kept apart by branch, so a fork's job could plant files in it. Set the
# variable INVARIANTS_CACHE to "true" only if no job from a fork can reach this runner.`,
    mayCache: "env.TRUSTED == 'true' && vars.INVARIANTS_CACHE == 'true'",
    format: "",
    moreEvents: "",
    jobName: "",
    base: "github.event.pull_request.base.ref",
  },
};

/** A workflow for GitHub Actions, or for Gitea and Forgejo Actions. */
export function actionsWorkflow(dialect: keyof typeof DIALECTS, { source, branch }: WorkflowSettings): string {
  const { versions, nodeOptions, isUntrusted, cacheComment, mayCache, format, moreEvents, jobName, base } =
    DIALECTS[dialect];
  const cache = `${expression("runner.temp")}/invariants-cache`;
  const key = `invariants-${expression("github.run_id")}-${expression("github.run_attempt")}`;
  const trusted = (value: string) => expression(`env.TRUSTED == 'true' && ${value} || ''`);
  return `name: Invariants

env:
${indented(SOURCE_COMMENT, 2)}
  INVARIANTS_PACKAGE: ${JSON.stringify(source)}

on:
  pull_request:
    # "edited" is also sent when the base changes, and with it the rules.
    types: [opened, synchronize, reopened, edited]${moreEvents}
  push:
    branches: [${JSON.stringify(branch.replace(/[+!]/g, "\\$&"))}]

permissions:
  contents: read

jobs:
  invariants:${jobName}
    runs-on: ubuntu-latest
    env:
      # A fork's pull request gets no key and no cache. Its English rules are judged once it lands.
      TRUSTED: ${expression(`!(github.event_name == 'pull_request' && ${isUntrusted})`)}
    steps:
      - uses: actions/setup-node@${versions.node}
        with:
          node-version: 22${nodeOptions}

      # Before the checkout, so that the change under review has no say in what is installed.
      - name: Install invariant-gate
        run: |
${indented(INSTALL, 10)}
          echo "$tool/node_modules/.bin" >> "$GITHUB_PATH"

      - uses: actions/checkout@${versions.checkout}
        with:
          fetch-depth: 0
          persist-credentials: false

${indented(cacheComment, 6)}
      - uses: actions/cache/restore@${versions.cache}
        if: ${mayCache}
        with:
          path: ${cache}
          key: ${key}
          restore-keys: invariants-

      - name: Check
        env:
          BASE_BRANCH: ${expression(base)}
          INVARIANTS_CACHE_DIR: ${cache}
          INVARIANTS_MODEL: ${expression("vars.INVARIANTS_MODEL")}
          OPENAI_BASE_URL: ${trusted("vars.OPENAI_BASE_URL")}
          OPENAI_API_KEY: ${trusted("secrets.OPENAI_API_KEY")}
        run: |
          set --${format}
          [ "$TRUSTED" = true ] || set -- "$@" --exact-only --no-cache
          base=
          [ -z "$BASE_BRANCH" ] || base=$(git rev-parse --verify "refs/remotes/origin/\${BASE_BRANCH#refs/heads/}")
${indented(CHECK, 10)}

      - uses: actions/cache/save@${versions.cache}
        if: always() && ${mayCache}
        with:
          path: ${cache}
          key: ${key}
`;
}
