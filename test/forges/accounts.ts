import { type CommandLine, runForge, type Server } from "./server.js";

/** The collaborators of each repository. Besides them, `founder` owns the organisation and `operator` runs the site. */
export const RIGHTS = { lead: "admin", dev: "write", "review-bot": "write", guest: "read" } as const;

export type Login = "operator" | "founder" | keyof typeof RIGHTS;

/** The only tokens that the product gets. Keep them equal to the table in docs/gitea.md. */
export const TOKENS = {
  audit: ["guest", "read:repository,read:issue"],
  auditWithAccounts: ["guest", "read:repository,read:issue,read:user"],
  review: ["review-bot", "write:repository,write:issue,read:user"],
  reviewWithOwners: ["review-bot", "write:repository,write:issue,read:user,read:organization"],
  merge: ["dev", "write:repository,read:issue"],
  protect: ["lead", "write:repository"],
  doctor: ["lead", "read:repository,read:issue,read:user"],
  // Too few scopes, to see what the product says.
  repositoryOnly: ["review-bot", "write:repository"],
} as const satisfies Record<string, readonly [Login, string]>;

export type Purpose = keyof typeof TOKENS;

export interface Site extends Omit<Server, "stop"> {
  tokens: Record<Purpose, string>;
  /** For what people do by hand, in a browser or with git. */
  people: Record<Login, string>;
}

export async function createAccounts({ url, version, commandLine }: Server): Promise<Site> {
  const people: Record<string, string> = {};
  for (const login of ["operator", "founder", ...Object.keys(RIGHTS)]) {
    await createUser(commandLine, login, ...(login === "operator" ? ["--admin"] : []));
    people[login] = await createToken(commandLine, login, "by-hand", "all");
  }
  const tokens: Record<string, string> = {};
  for (const [purpose, [login, scopes]] of Object.entries(TOKENS)) {
    tokens[purpose] = await createToken(commandLine, login, purpose, scopes);
  }
  const site = { url, version, commandLine, tokens, people } as Site;
  await request(site, "founder", "POST orgs", { username: "acme" });
  return site;
}

export async function createUser(commandLine: CommandLine, login: string, ...flags: string[]): Promise<void> {
  const password = ["--random-password", "--must-change-password=false"];
  await runForge(
    commandLine,
    "admin",
    "user",
    "create",
    "--username",
    login,
    "--email",
    `${login}@example.com`,
    ...password,
    ...flags,
  );
}

export async function createToken(
  commandLine: CommandLine,
  login: string,
  name: string,
  scopes: string,
): Promise<string> {
  const flags = ["--username", login, "--token-name", name, "--scopes", scopes, "--raw"];
  const output = await runForge(commandLine, "admin", "user", "generate-access-token", ...flags);
  const [token] = /^[0-9a-f]{40}$/m.exec(output) ?? [];
  if (!token) throw new Error(`The forge printed no token for ${login}:\n${output}`);
  return token;
}

/** A request that a person makes. `route` is a method and a path under the API's root. Rejects unless it succeeds. */
export async function request<T>({ url, people }: Site, login: Login, route: string, body?: object): Promise<T> {
  const [method, path] = route.split(" ");
  const headers = { authorization: `token ${people[login]}`, "content-type": "application/json", connection: "close" };
  const reply = await fetch(`${url}/api/v1/${path}`, { method, headers, body: body && JSON.stringify(body) });
  const text = await reply.text();
  if (!reply.ok) throw new Error(`${route} as ${login} gave ${reply.status}: ${text}`);
  return (text === "" ? null : JSON.parse(text)) as T;
}
