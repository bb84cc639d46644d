// GitLab's pipelines in full: which one a status joins, and which one "Pipelines must succeed" looks at.
import type { StoredPull } from "./model.js";
import type { HostedRepo } from "./repo.js";
import { type Call, found, paged, Refusal, type Routes } from "./route.js";

interface Job {
  id: number;
  name: string;
  status: string;
  description: string | null;
}

export interface Pipeline {
  id: number;
  sha: string;
  ref: string;
  source: "push" | "merge_request_event" | "external";
  jobs: Job[];
  /** The jobs that start other pipelines, which are not among a commit's statuses. */
  bridges: Job[];
}

function statusOf({ jobs, bridges }: Pipeline): string {
  const states = [...jobs, ...bridges].map(({ status }) => status);
  if (states.length === 0) return "skipped";
  if (states.some((state) => state === "pending" || state === "running")) return "running";
  return states.includes("failed") ? "failed" : "success";
}

export class StandInPipelines {
  readonly all: Pipeline[] = [];
  #head: Pipeline | undefined;

  constructor(
    readonly repo: HostedRepo,
    readonly pull: StoredPull,
  ) {
    repo.forge.addRoutes(this.#routes());
  }

  /** `jobs` and `bridges` are states by name. With none, the pipeline was skipped. */
  run(kind: "branch" | "merge request" | "merged result", jobs: Record<string, string>, bridges = {}): Pipeline {
    const { repo, pull } = this;
    const isMerged = kind === "merged result";
    const sha = isMerged ? repo.bare.commitTree(`${pull.head}^{tree}`, [repo.tip(), pull.head], "Test") : pull.head;
    const ref = kind === "branch" ? pull.branch : `refs/merge-requests/${pull.number}/${isMerged ? "merge" : "head"}`;
    const pipeline = this.#create(sha, ref, kind === "branch" ? "push" : "merge_request_event");
    const listed = (states: Record<string, string>) =>
      Object.entries(states).map(([name, status]) => ({ id: repo.forge.nextId(), name, status, description: null }));
    if (kind !== "branch" || this.#head?.source !== "merge_request_event") this.#head = pipeline;
    return Object.assign(pipeline, { jobs: listed(jobs), bridges: listed(bridges) });
  }

  /** The state of the pipeline that decides the merge. */
  get verdict(): string | undefined {
    return this.#head && statusOf(this.#head);
  }

  #create(sha: string, ref: string, source: Pipeline["source"]): Pipeline {
    const pipeline = { id: this.repo.forge.nextId(), sha, ref, source, jobs: [], bridges: [] };
    this.all.push(pipeline);
    return pipeline;
  }

  #post({ params: { sha = "" }, body }: Call): Job {
    const { name, state, description, ref, pipeline_id } = body as Record<"name" | "state" | "description", string> & {
      ref?: string;
      pipeline_id?: number;
    };
    const match = this.all.findLast(
      (one) => one.sha === sha && one.ref === (ref ?? one.ref) && one.id === (pipeline_id ?? one.id),
    );
    if (pipeline_id && !match) throw new Refusal(404, "404 Pipeline for pipeline_id, sha and ref Not Found");
    const pipeline = match ?? this.#create(sha, ref ?? this.pull.branch, "external");
    if (state === "pending" && pipeline.jobs.some((job) => job.name === name && job.status === state))
      throw new Refusal(400, "Cannot transition status via :enqueue from :pending");
    // It hides any job of the same name.
    const job = { id: this.repo.forge.nextId(), name, status: state, description };
    pipeline.jobs = [...pipeline.jobs.filter((other) => other.name !== name), job];
    if (pipeline.ref === this.pull.branch) this.#head = pipeline;
    return job;
  }

  #routes(): Routes {
    const PROJECT = "/projects/{project}";
    const part = (name: "jobs" | "bridges") => (call: Call) =>
      paged(call, found(this.all.find(({ id }) => String(id) === call.params.id))[name], (job) => job);
    return {
      [`POST ${PROJECT}/statuses/{sha}`]: (call) => ({ status: 201, body: this.#post(call) }),
      [`GET ${PROJECT}/repository/commits/{sha}/statuses`]: (call) => {
        const wanted = ({ id, sha }: Pipeline) =>
          sha === call.params.sha && `${id}` === (call.query.get("pipeline_id") ?? `${id}`);
        return paged(
          call,
          this.all.filter(wanted).flatMap(({ jobs }) => jobs),
          (job) => job,
        );
      },
      [`GET ${PROJECT}/repository/commits/{sha}`]: ({ repo, params }) => ({
        body: { parent_ids: repo.bare.git("log", "-1", "--format=%P", params.sha ?? "").split(" ") },
      }),
      [`GET ${PROJECT}/merge_requests/{number}/pipelines`]: (call) =>
        paged(call, this.all.toReversed(), (one) => {
          const { id, sha, ref, source } = one;
          return { id, sha, ref, source, project_id: this.repo.id, status: statusOf(one) };
        }),
      [`GET ${PROJECT}/pipelines/{id}/jobs`]: part("jobs"),
      [`GET ${PROJECT}/pipelines/{id}/bridges`]: part("bridges"),
    };
  }
}
