// Labels, and the events that tell when each was put on.
import type { ForgeKind } from "../../../src/adapters/forges/location.js";
import { giteaTimeline } from "./gitea.js";
import { githubEvents } from "./github.js";
import { gitlabMergeRequest } from "./gitlab.js";
import type { StoredPull } from "./model.js";
import type { HostedRepo } from "./repo.js";
import { type Call, found, paged, type Routes, utc } from "./route.js";

interface LabelEvent {
  name: string;
  isAdded: boolean;
  at: number;
}

const EVENTS = new WeakMap<StoredPull, LabelEvent[]>();
/** Gitea: a label's id is its place in this list, from 1. */
const DEFINED = new WeakMap<HostedRepo, string[]>();

export function labelEventsOf(pull: StoredPull): LabelEvent[] {
  return EVENTS.get(pull) ?? [];
}

function define(repo: HostedRepo, name: string): void {
  DEFINED.set(repo, [...(DEFINED.get(repo) ?? []), name]);
}

/** Doing it twice leaves no second event. */
export function setLabel(repo: HostedRepo, pull: StoredPull, name: string, isAdded = true, at?: number): void {
  if (pull.labels.includes(name) === isAdded) return;
  if (!DEFINED.get(repo)?.includes(name)) define(repo, name);
  pull.labels = isAdded ? [...pull.labels, name] : pull.labels.filter((other) => other !== name);
  const now = repo.touch(pull);
  EVENTS.set(pull, [...labelEventsOf(pull), { name, isAdded, at: at ?? now }]);
}

const defined = ({ repo }: Call) => (DEFINED.get(repo) ?? []).map((name, index) => ({ id: index + 1, name }));
const carried = (call: Call) => defined(call).filter(({ name }) => call.pull.labels.includes(name));
const sentLabels = ({ body }: Call) => (body as { labels: unknown[] }).labels;

const REPO = "/repos/{owner}/{repo}";
const ISSUE = `${REPO}/issues/{number}`;
const REQUEST = "/projects/{project}/merge_requests/{number}";

export const labelRoutes: Record<ForgeKind, Routes> = {
  gitea: {
    [`GET ${REPO}/labels`]: (call) => paged(call, defined(call), (label) => label),
    [`POST ${REPO}/labels`]: (call) => {
      define(call.repo, (call.body as { name: string }).name);
      return { status: 201, body: defined(call).at(-1) };
    },
    [`GET ${ISSUE}/labels`]: (call) => ({ body: carried(call) }),
    // What is not defined is dropped without a word.
    [`POST ${ISSUE}/labels`]: (call) => {
      const known = defined(call).filter(({ id }) => sentLabels(call).includes(id));
      for (const { name } of known) setLabel(call.repo, call.pull, name);
      return { body: carried(call) };
    },
    [`DELETE ${ISSUE}/labels/{id}`]: (call) => {
      setLabel(call.repo, call.pull, found(defined(call)[Number(call.params.id) - 1]).name, false);
      return { status: 204 };
    },
    [`GET ${ISSUE}/timeline`]: (call) =>
      giteaTimeline(
        call,
        labelEventsOf(call.pull).map(({ name, isAdded, at }) => ({
          type: "label",
          body: isAdded ? "1" : "",
          label: { name },
          at,
        })),
      ),
  },
  github: {
    [`POST ${ISSUE}/labels`]: (call) => {
      for (const name of sentLabels(call)) setLabel(call.repo, call.pull, String(name));
      return { body: carried(call) };
    },
    [`DELETE ${ISSUE}/labels/{name}`]: (call) => {
      setLabel(call.repo, call.pull, found(call.pull.labels.find((name) => name === call.params.name)), false);
      return { body: carried(call) };
    },
    [`GET ${ISSUE}/events`]: (call) => {
      const labelled = labelEventsOf(call.pull).map(({ name, isAdded, at }) => {
        return { event: isAdded ? "labeled" : "unlabeled", label: { name }, at };
      });
      const others = githubEvents(call.repo, call.pull).map(({ event, at }) => ({ event, at }));
      return paged(call, [...labelled, ...others], ({ at, ...event }) => ({
        ...event,
        created_at: utc(at),
      }));
    },
  },
  gitlab: {
    [`PUT ${REQUEST}`]: ({ repo, pull, body }) => {
      const { add_labels, remove_labels } = body as Record<string, string | undefined>;
      for (const name of add_labels?.split(",") ?? []) setLabel(repo, pull, name);
      for (const name of remove_labels?.split(",") ?? []) setLabel(repo, pull, name, false);
      return { body: gitlabMergeRequest(repo, pull) };
    },
    [`GET ${REQUEST}/resource_label_events`]: (call) =>
      paged(call, labelEventsOf(call.pull), ({ name, isAdded, at }) => {
        return { action: isAdded ? "add" : "remove", label: { name }, created_at: utc(at) };
      }),
  },
};
