import { numberAt, textAt } from "../../../util/json.js";
import { shorten } from "../../../util/text.js";
import { STATUS_NAME } from "../checks.js";
import { unlessAbsent } from "../errors.js";
import type { Query } from "../http/http.js";
import { requireList, timeAt } from "../json.js";
import type { OwnStatus, OwnStatuses } from "../own-status.js";
import type { PinnedPull } from "../pull.js";
import type { RepositoryApi } from "./api.js";

/** GitHub's limit, which is the lowest. */
const MAX_DESCRIPTION_LENGTH = 140;

interface StatusRoutes {
  /** The field that holds a status's name. */
  nameField: string;
  /** The route of commits, under the repository's. */
  commits: string;
  /** Selects one page that holds the newest statuses. */
  query: Query;
  /** The states that the forge calls something else. */
  stateNames?: Partial<Record<OwnStatus["state"], string>>;
}

interface RestStatuses extends OwnStatuses {
  post(pull: PinnedPull, status: OwnStatus, extraFields?: object): Promise<void>;
}

export function restStatuses({ http, route }: RepositoryApi, routes: StatusRoutes): RestStatuses {
  const { nameField, commits, query, stateNames } = routes;
  const format = ({ state, description }: OwnStatus) => ({
    state: stateNames?.[state] ?? state,
    // GitHub rejects four-byte characters here.
    description: shorten(description.replace(/[\u{10000}-\u{10FFFF}]/gu, "?"), MAX_DESCRIPTION_LENGTH),
  });
  return {
    async post({ head, url }, status, extraFields) {
      const link = /^https?:\/\//.test(url) && { target_url: url };
      await http.request("POST", `${route}/statuses/${head}`, {
        body: { ...format(status), [nameField]: STATUS_NAME, ...link, ...extraFields },
        isRepeatable: status.state !== "pending",
      });
    },
    async list(commit) {
      const path = `${route}/${commits}/${commit}/statuses`;
      const reply = await unlessAbsent(http.request("GET", path, { query }));
      const now = Date.parse(reply?.headers.get("date") ?? "");
      return requireList(reply?.body ?? [], path)
        .filter((item) => textAt(item, nameField) === STATUS_NAME && textAt(item, "description"))
        .reverse()
        .sort((a, b) => (numberAt(a, "id") ?? 0) - (numberAt(b, "id") ?? 0))
        .map((item) => {
          const createdAt = timeAt(item, "created_at");
          return {
            state: textAt(item, "status") ?? textAt(item, "state") ?? "unknown",
            description: textAt(item, "description") ?? "",
            ageMs: createdAt !== null && now > 0 ? now - createdAt : null,
          };
        });
    },
    isSame(wanted, posted) {
      const { state, description } = format(wanted);
      return posted?.state === state && posted.description === description;
    },
  };
}
