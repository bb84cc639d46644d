import { numberAt, textAt } from "../../util/json.js";
import { unlessAbsent } from "./errors.js";
import type { Forge } from "./forge.js";
import { requireList, timeAt } from "./json.js";
import { allOf, countedPages, linkedPages, timelinePages } from "./paging.js";

export interface Label {
  name: string;
  /** Such as "#0e8a16". It and the description serve where the label has to be created first. */
  colour: string;
  description: string;
}

/** The labels of one repository's pull requests. Adding or removing one twice does no harm. */
export interface Labels {
  add(number: number, label: Label): Promise<void>;
  remove(number: number, name: string): Promise<void>;
  /** When the label was last put on. Null when the forge does not tell. */
  addedAt(number: number, name: string): Promise<number | null>;
}

export function labelsOf(forge: Forge): Labels {
  return { gitea: giteaLabels, github: githubLabels, gitlab: gitlabLabels }[forge.location.kind](forge);
}

function lastAdded(events: readonly unknown[] | null, name: string, isAddition: (event: unknown) => boolean) {
  const additions = (events ?? []).filter((event) => textAt(event, "label.name") === name && isAddition(event));
  return Math.max(0, ...additions.map((event) => timeAt(event, "created_at") ?? 0)) || null;
}

function githubLabels({ http, route }: Forge): Labels {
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

function gitlabLabels({ http, route }: Forge): Labels {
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

/** Gitea takes labels by id, and silently drops one that does not exist. */
function giteaLabels({ http, route }: Forge): Labels {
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
