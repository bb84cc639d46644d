import { join } from "node:path";
import { decideApproval } from "../../../src/adapters/forges/approval.js";
import { openForge } from "../../../src/adapters/forges/connect.js";
import type { ForgeKind } from "../../../src/adapters/forges/location.js";
import type { JudgeOptions } from "../../../src/gate/review/check-pull.js";
import { type ReviewOptions, reviewPull } from "../../../src/gate/review/review.js";
import { postedBy } from "../../../src/gate/review/review-state.js";
import { openReviewer } from "../../../src/gate/review/reviewer.js";
import type { StoredPull } from "../../stand-ins/forge/model.js";
import { guardOf } from "../../stand-ins/forge/protection.js";
import { reviewingForge } from "../../stand-ins/forge/reviewing.js";
import type { Sent } from "../../stand-ins/forge/route.js";
import type { StandInOptions } from "../../stand-ins/forge/server.js";
import { latestStatuses } from "../../stand-ins/forge/statuses.js";
import { useForge } from "../../stand-ins/forge/use.js";
import { type Files, type Repo, scratchFolder, writeFiles } from "../../support/repo.js";
import { specFile } from "../../support/spec.js";
import { policyFile } from "../merge/support.js";

export const BOT = "review-bot";
export const LAYERS = { id: "CORE-001", scope: ["src/domain/**"], check: { forbid_imports: ["src/web/**"] } };
export const PRICES = { id: "PRICE-001", scope: ["src/web/**"] };
export const CODE: Files = {
  "src/domain/order.ts": "export const order = 1;\n",
  "src/web/page.ts": "export const page = 1;\n",
};
export const BAD_IMPORT = 'import { page } from "../web/page.js";\n';
export const VIOLATION: Files = { "src/domain/cart.ts": `${BAD_IMPORT}export const cart = page;\n` };
export const FIX: Files = { "src/domain/cart.ts": "export const cart = 1;\n" };
export const WEB_CHANGE: Files = { "src/web/page.ts": "export const page = total * 1.2;\n" };
/** Each of the two changes below passes, and together they make a cycle. */
export const NO_CYCLES: Files = {
  ...specFile([{ id: "CYCLE-001", scope: ["src/**"], check: { no_cycles: true } }]),
  "src/a.ts": "export const a = 1;\n",
  "src/b.ts": "export const b = 1;\n",
};
export const A_TO_B: Files = { "src/a.ts": 'import "./b.js";\nexport const a = 1;\n' };
export const B_TO_A: Files = { "src/b.ts": 'import "./a.js";\nexport const b = 1;\n' };
export const WITH_MODEL = specFile([LAYERS, PRICES]);
export const WITH_MAINTAINER = policyFile('maintainers = ["lead"]');

export function answer(grade: "pass" | "fail", note = "adds tax") {
  const evidence = grade === "fail" ? [{ path: "src/web/page.ts", line: 1, quote: "total * 1.2", note }] : [];
  return { results: [{ id: PRICES.id, evidence, rationale: note, grade }], summary: note };
}

export function isWrite({ method, path, body }: Sent): boolean {
  return path === "/graphql" ? JSON.stringify(body).includes("mutation") : method !== "GET";
}

/** The request that makes a review: on GitLab, its note. */
export function isReviewPost({ method, path }: Sent): boolean {
  return method === "POST" && /\/(reviews|notes)$/.test(path);
}

/** A repository that borrows another's objects, so that a fetch has nothing to pack. */
function borrowing(bare: string): string {
  const root = scratchFolder();
  writeFiles(join(root, ".git"), {
    HEAD: "ref: refs/heads/main\n",
    config: "[maintenance]\nauto = false\n",
    "refs/heads/.keep": "",
    "objects/info/alternates": `${join(bare, "objects")}\n`,
  });
  return root;
}

/** A repository with rules on a forge, a clone of it, and a bot that may write but is no admin. */
export async function reviewedRepo(
  kind: ForgeKind,
  files: Files = {},
  options: StandInOptions & { login?: string } = {},
) {
  const { login = BOT } = options;
  const server = await useForge(kind, { ...reviewingForge(kind), ...options });
  const all = Object.entries({ ...CODE, ...specFile([LAYERS]), ...policyFile(), ...files });
  const repo = server.createRepo(Object.fromEntries(all.filter(([, content]) => content !== null)));
  guardOf(repo).roles.set(login, "write");
  let local: Repo | undefined;
  const env = server.env(login);
  const { token } = server.user(login);
  const connect = () =>
    openForge({ kind, url: server.url, apiUrl: server.apiUrl, slug: repo.slug }, token, { retryDelayMs: 1 });
  const forge = await connect();
  let borrower: string | undefined;
  const store = () => (borrower ??= borrowing(repo.bare.path));
  const warnings: string[] = [];
  const warn = (line: string) => void warnings.push(line);
  const reviewsOf = async ({ number }: StoredPull) => forge.reviews(await forge.pull(number));

  return {
    ...{ server, repo, env, token, forge, warnings, warn },
    /** A developer's clone, made on first use. */
    get local() {
      local ??= repo.clone();
      return local;
    },
    open: (...commits: Files[]) => repo.openPull({ commits }),
    async review(pull: StoredPull, more: Omit<ReviewOptions, "judge"> & JudgeOptions = {}) {
      const { dryRun, again, withholdsOnCiFailure, ...judge } = more;
      const clone = local ? { root: local.root, remote: "origin" } : { root: store(), remote: repo.bare.path };
      const reviewer = await openReviewer(await connect(), { ...clone, token }, { warn });
      return reviewPull(reviewer, pull.number, {
        dryRun,
        again,
        withholdsOnCiFailure,
        judge: { cache: false, env: {}, ...judge },
      });
    },
    /** The bot's reviews, as the audit reads them. */
    posted: async (pull: StoredPull) => postedBy(login, await reviewsOf(pull)),
    /** The audit's verdict, were it merged now. */
    async approval(pull: StoredPull, maintainers: string[] = []) {
      const now = { ...(await forge.pull(pull.number)), head: pull.head };
      return decideApproval(now, await reviewsOf(pull), { reviewers: [login], maintainers, approvals: 1 }).outcome;
    },
    /** Whether the forge itself still counts an approval by the bot, for whichever head. */
    forgeCountsApproval(pull: StoredPull) {
      const verdicts = pull.reviews.filter(({ user, verdict }) => user?.login === login && verdict !== "commented");
      return verdicts.at(-1)?.verdict === "approved" && !verdicts.at(-1)?.isDismissed;
    },
    /** GitLab has one word for failure and error, so both are "red". */
    status({ head }: Pick<StoredPull, "head">) {
      const state = latestStatuses(repo, head).find(({ name }) => name === "invariants")?.state;
      return state && ["failure", "failed", "error"].includes(state) ? "red" : state;
    },
    writes: () => server.exchanges.filter(isWrite),
  };
}

export type ReviewedRepo = Awaited<ReturnType<typeof reviewedRepo>>;
