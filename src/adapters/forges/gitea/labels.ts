import { numberAt, textAt } from "../../../util/json.js";
import type { RepositoryApi } from "../common/api.js";
import { lastAdded } from "../common/labels.js";
import { allOf, countedPages, timelinePages } from "../common/paging.js";
import { unlessAbsent } from "../errors.js";
import { requireList } from "../json.js";
import type { Labels } from "../labels.js";

/** Gitea takes labels by id, and silently drops one that does not exist. */
export function giteaLabels({ http, route }: RepositoryApi): Labels {
  const idsOf = (labels: readonly unknown[], name: string) =>
    labels.filter((label) => textAt(label, "name") === name).flatMap((label) => numberAt(label, "id") ?? []);
  return {
    async add(number, { name, colour, description }) {
      const [known] = idsOf(await allOf(countedPages(http, `${route}/labels`)), name);
      const id =
        known ?? numberAt(await http.send("POST", `${route}/labels`, { name, color: colour, description }), "id");
      await http.send("POST", `${route}/issues/${number}/labels`, { labels: [id] });
    },
    async remove(number, name) {
      // The pull request's own list also has the organisation's labels, and each of several with one name.
      const path = `${route}/issues/${number}/labels`;
      const present = (await unlessAbsent(http.get(path))) ?? (await allOf(countedPages(http, `${route}/labels`)));
      for (const id of idsOf(requireList(present, path), name)) await http.send("DELETE", `${path}/${id}`);
    },
    async addedAt(number, name) {
      const events = await unlessAbsent(allOf(timelinePages(http, `${route}/issues/${number}/timeline`)));
      return lastAdded(events, name, (event) => textAt(event, "type") === "label" && textAt(event, "body") === "1");
    },
  };
}
