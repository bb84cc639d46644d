import { FORK_JOB_NAME, GITLAB_INCLUDE, JOB_NAME } from "../../../adapters/forges/workflow-files.js";
import { CHECK, INSTALL, indented, SOURCE_COMMENT, type WorkflowSettings } from "./steps.js";

const IN_MERGE_REQUEST_PIPELINES = {
  comment: `# A fork's pipeline runs in the fork, with none of this project's variables or caches. Do not run one
# in this project: turn off ci_allow_fork_pipelines_to_run_in_parent_project.`,
  own: [
    "$CI_MERGE_REQUEST_IID && $CI_MERGE_REQUEST_SOURCE_PROJECT_ID == $CI_MERGE_REQUEST_PROJECT_ID",
    "$CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH",
  ],
  fork: ["$CI_MERGE_REQUEST_IID && $CI_MERGE_REQUEST_SOURCE_PROJECT_ID != $CI_MERGE_REQUEST_PROJECT_ID"],
};

const IN_BRANCH_PIPELINES = {
  comment: `# This job joins the branch's pipeline. In a merge request pipeline of its own, it would decide the
# merge in place of your tests. A fork that has no model sets the variable INVARIANTS_FORK to "true".`,
  own: ['$CI_COMMIT_BRANCH && $INVARIANTS_FORK != "true"'],
  fork: ['$CI_COMMIT_BRANCH && $INVARIANTS_FORK == "true"'],
};

/** Jobs for GitLab CI, as a whole pipeline or as a file to include. */
export function gitlabJobs({ source, usesBranchPipelines }: WorkflowSettings): string {
  const { comment, own, fork } = usesBranchPipelines ? IN_BRANCH_PIPELINES : IN_MERGE_REQUEST_PIPELINES;
  const ifAny = (conditions: string[]) => conditions.map((condition) => `    - if: ${condition}`).join("\n");
  return `.invariants:
  variables:
${indented(SOURCE_COMMENT, 4)}
    INVARIANTS_PACKAGE: ${JSON.stringify(source)}
    GIT_DEPTH: "0"
  image: node:22
  needs: []
  # The pipeline's own before_script could run code from the change under review.
  inherit:
    default: [tags]
  before_script: []
  after_script: []
  script:
    - |
${indented(INSTALL, 6)}
      export PATH="$tool/node_modules/.bin:$PATH"
    - |
      set -- --output gitlab=invariants-quality.json --output junit=invariants-junit.xml
      rm -f invariants-quality.json invariants-junit.xml
      if [ "$CI_JOB_NAME" = "${JOB_NAME}" ]; then
        set -- "$@" --cache-dir .invariants-cache
      else
        set -- "$@" --exact-only --no-cache
      fi
      base=
      if [ -n "\${CI_MERGE_REQUEST_IID:-}" ]; then
        # In a fork's pipeline, origin is the fork. The rules come from the project that is merged into.
        target="\${CI_REPOSITORY_URL%"$CI_PROJECT_PATH.git"}$CI_MERGE_REQUEST_PROJECT_PATH.git"
        git fetch --quiet --no-tags "$target" "refs/heads/$CI_MERGE_REQUEST_TARGET_BRANCH_NAME"
        base=$(git rev-parse --verify FETCH_HEAD)
      elif [ "$CI_COMMIT_BRANCH" != "$CI_DEFAULT_BRANCH" ]; then
        git fetch --quiet --no-tags origin "refs/heads/$CI_DEFAULT_BRANCH"
        base=$(git rev-parse --verify FETCH_HEAD)
      fi
${indented(CHECK, 6)}
  artifacts:
    when: always
    reports:
      codequality: invariants-quality.json
      junit: invariants-junit.xml

${comment}
${JOB_NAME}:
  extends: .invariants
  rules:
${ifAny(own)}
  cache:
    key: invariants-$CI_COMMIT_REF_SLUG
    fallback_keys: [invariants-$CI_DEFAULT_BRANCH_SLUG]
    paths: [.invariants-cache]
    when: always

# No key and no cache. The English rules are judged once the change lands.
${FORK_JOB_NAME}:
  extends: .invariants
  rules:
${ifAny(fork)}
  cache: []
  before_script:
    - unset OPENAI_API_KEY OPENAI_BASE_URL
`;
}

/** The whole .gitlab-ci.yml of a project that has none. */
export const NEW_PIPELINE = `include:
  - local: ${GITLAB_INCLUDE}

# Only a merge request's pipeline decides whether it can be merged. These rules put every job in it.
workflow:
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
    - if: $CI_COMMIT_BRANCH && $CI_OPEN_MERGE_REQUESTS && $CI_PIPELINE_SOURCE == "push" && $CI_COMMIT_BRANCH != $CI_DEFAULT_BRANCH
      when: never
    - when: always
`;
