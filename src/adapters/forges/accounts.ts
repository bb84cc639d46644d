export type AccessLevel = "admin" | "write" | "read" | "none";

/** Who the token belongs to, and what accounts may do in the repository. */
export interface Accounts {
  /** The login that the token acts as. */
  ownLogin(): Promise<string>;
  /** The access of the token's account. Null when the forge does not say, as for a GitHub App. */
  ownAccess(): Promise<AccessLevel | null>;
  /** The access of another account. Null when the token may not ask, or for an App, which is not a collaborator. */
  accessOf(login: string): Promise<AccessLevel | null>;
  /** The present login of the account that had this one. Only Gitea follows a rename. Null when there is no such account. */
  currentLogin(login: string): Promise<string | null>;
  /** When the account that has this login was made, in milliseconds. Null when there is none, or the forge does not say. */
  createdAt?(login: string): Promise<number | null>;
}
