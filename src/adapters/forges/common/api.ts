import type { Http } from "../http/http.js";

export interface RepositoryAddress {
  /** The forge's web root, with its sub-path and no final slash. */
  url: string;
  apiUrl: string;
  /** owner/repo. On GitLab it may hold subgroups. */
  slug: string;
}

/** What every part of a forge's client needs to send requests about one repository. */
export interface RepositoryApi {
  address: RepositoryAddress;
  http: Http;
  /** The repository's route under the API root, such as `repos/acme/shop`. */
  route: string;
}
