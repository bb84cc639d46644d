const FORGE_TOKEN =
  /^(INPUT_)?(GITHUB|GH|GITEA|FORGEJO|GITLAB|GLAB|ACTIONS|CI|INVARIANTS)[_-](.*[_-])?(TOKEN|PAT|PASSWORD|JWT)(_|$)|^(CI_REPOSITORY_URL|INPUT_TOKEN|INVARIANTS_FORGE_URL)$/i;

/** The environment for a child that reads untrusted text: it must not be able to approve, merge or push. */
export function withoutForgeTokens(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(env).filter(([name]) => !FORGE_TOKEN.test(name)));
}

/** A variable's value without stray spaces. CI systems turn a missing secret into an empty one, which is unset. */
export function variable(env: NodeJS.ProcessEnv, name: string): string | undefined {
  return env[name]?.trim() || undefined;
}
