// Accounts that are renamed or deleted.
import { giteaUser } from "./gitea.js";
import { githubUser } from "./github.js";
import { found } from "./route.js";
import type { StandInForge } from "./server.js";

/** Serves accounts by name, and gives the things that people do to them. */
export function manageAccounts(forge: StandInForge) {
  const redirects = new Map<string, string>();
  const created = new Map<string, string>();
  if (forge.kind !== "gitlab") {
    forge.addRoutes({
      "GET /users/{login}": ({ params: { login = "" } }) => {
        // Gitea redirects an old name to the account. The client follows that, so the result is given here.
        const user = found(forge.users.get(login) ?? forge.users.get(redirects.get(login) ?? ""));
        const date = created.get(user.login) ?? "2001-01-01T00:00:00Z";
        const body =
          forge.kind === "gitea" ? { ...giteaUser(user), created: date } : { ...githubUser(user), created_at: date };
        return { body };
      },
    });
  }
  return {
    /** Makes a new account, under a name that may have been another's. */
    register(login: string): void {
      redirects.delete(login);
      created.set(forge.user(login).login, new Date(forge.clock.advance()).toISOString());
    },
    rename(from: string, to: string): void {
      forge.users.set(to, Object.assign(forge.user(from), { login: to }));
      forge.users.delete(from);
      if (forge.kind === "gitea") redirects.set(from, to);
    },
    /** What it wrote stays, under the name of the forge's ghost user. GitLab deletes its approvals. */
    remove(login: string): void {
      const user = Object.assign(forge.user(login), { login: forge.kind === "gitea" ? "Ghost" : "ghost" });
      forge.users.delete(login);
      const reviews = [...forge.repos.values()].flatMap(({ pulls }) => pulls.flatMap((pull) => pull.reviews));
      for (const review of reviews) if (forge.kind === "gitlab" && review.user === user) review.isDismissed = true;
    },
  };
}
