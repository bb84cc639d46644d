import { textAt } from "../../../util/json.js";
import type { RepositoryApi } from "../common/api.js";
import { lastAdded } from "../common/labels.js";
import { allOf, linkedPages } from "../common/paging.js";
import { unlessAbsent } from "../errors.js";
import type { Labels } from "../labels.js";

export function gitlabLabels({ http, route }: RepositoryApi): Labels {
  const pathOf = (number: number) => `${route}/merge_requests/${number}`;
  return {
    async add(number, { name }) {
      await http.send("PUT", pathOf(number), { add_labels: name });
    },
    async remove(number, name) {
      await http.send("PUT", pathOf(number), { remove_labels: name });
    },
    async addedAt(number, name) {
      const events = await unlessAbsent(allOf(linkedPages(http, `${pathOf(number)}/resource_label_events`)));
      return lastAdded(events, name, (event) => textAt(event, "action") === "add");
    },
  };
}
