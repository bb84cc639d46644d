import { textAt } from "../../../util/json.js";
import type { RepositoryApi } from "../common/api.js";
import { lastAdded } from "../common/labels.js";
import { allOf, linkedPages } from "../common/paging.js";
import { unlessAbsent } from "../errors.js";
import type { Labels } from "../labels.js";

export function githubLabels({ http, route }: RepositoryApi): Labels {
  return {
    async add(number, { name }) {
      await http.send("POST", `${route}/issues/${number}/labels`, { labels: [name] });
    },
    async remove(number, name) {
      await unlessAbsent(http.send("DELETE", `${route}/issues/${number}/labels/${encodeURIComponent(name)}`));
    },
    async addedAt(number, name) {
      const list = (part: string) => unlessAbsent(allOf(linkedPages(http, `${route}/issues/${number}/${part}`)));
      const events = (await list("events")) ?? (await list("timeline"));
      return lastAdded(events, name, (event) => textAt(event, "event") === "labeled");
    },
  };
}
