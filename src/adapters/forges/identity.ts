import { textAt } from "../../util/json.js";
import { ForgeError, hasStatus } from "./errors.js";
import type { Forge } from "./forge.js";
import { graphql } from "./github/graphql.js";
import { loginAt } from "./rest-pull.js";

/** The login that the token acts as. */
export async function whoAmI({ http, location }: Forge): Promise<string> {
  const user = await http.get("user").catch((error: unknown) => {
    if (location.kind !== "github" || !hasStatus(error, 403)) throw error;
    return null;
  });
  // An App's token, that of Actions included, is refused by GET /user. GraphQL names it, with its [bot].
  const login = user ? loginAt({ user }, "user") : textAt(await graphql(http, "{ viewer { login } }"), "viewer.login");
  if (login) return login;
  throw new ForgeError("The forge does not say whose token this is. Check --forge and --forge-url.");
}
