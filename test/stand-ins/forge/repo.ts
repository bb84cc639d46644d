import type { Files, Repo } from "../../support/repo.js";
import { cloneOf } from "./clone.js";
import { BareRepo } from "./git.js";
import type { BranchPush, MergeStyle, Note, Own, StoredPull, StoredReview, Verdict } from "./model.js";
import type { StandInForge } from "./server.js";

export interface NewPull {
  /** One commit for each. Leave it out for a branch that was already pushed. */
  commits?: Files[];
  /** The commit to branch from. The default is the tip of the base. */
  from?: string;
  branch?: string;
  base?: string;
  author?: string;
  title?: string;
  isFromFork?: boolean;
  isDraft?: boolean;
}

/** One repository on a stand-in forge. Its methods are what people do there. */
export class HostedRepo {
  readonly bare: BareRepo;
  readonly pulls: StoredPull[] = [];
  /** Direct pushes and merges, oldest first. */
  readonly pushes: BranchPush[] = [];
  readonly id: number;

  constructor(
    readonly forge: StandInForge,
    readonly slug: string,
  ) {
    this.bare = new BareRepo(forge.clock.now);
    this.bare.detectsFolderRenames = forge.kind !== "github";
    this.id = forge.nextId();
  }

  get url(): string {
    return `${this.forge.url}/${this.slug}`;
  }

  /** A clone whose origin has the forge's URL. Git reaches the bare repository through `insteadOf`. */
  clone(): Repo {
    return cloneOf(this.bare, `${this.url}.git`);
  }

  tip(branch = "main"): string {
    const tip = this.bare.tip(branch);
    if (tip === null) throw new Error(`${this.slug} has no branch ${branch}`);
    return tip;
  }

  /** A commit straight onto a branch. */
  pushDirectly(files: Files, message = "Direct push", branch = "main"): string {
    this.forge.clock.advance();
    const tip = this.bare.tip(branch);
    const commit = this.bare.commit(tip ? [tip] : [], files, message);
    this.moveBranch(branch, commit);
    return commit;
  }

  /** A push that the forge records. */
  moveBranch(branch: string, after: string): void {
    const before = this.bare.tip(branch);
    if (before) this.pushes.push({ branch, before, after, at: this.forge.clock.now() });
    this.bare.setRef(`refs/heads/${branch}`, after);
  }

  tag(name: string, commit = this.tip()): void {
    this.bare.setRef(`refs/tags/${name}`, commit);
  }

  pullRef(number: number): string {
    return `refs/${this.forge.kind === "gitlab" ? "merge-requests" : "pull"}/${number}/head`;
  }

  openPull(given: NewPull): StoredPull {
    const number = this.pulls.length + 1;
    const { base = "main", branch = `topic-${number}`, title = `Change ${number}` } = given;
    const head = (given.commits ?? []).reduce(
      (parent, files, index) => this.bare.commit([parent], files, `${title}, part ${index + 1}`),
      given.from ?? this.tip(given.commits ? base : branch),
    );
    const pull = this.register({ ...given, base, branch, title }, head);
    this.#pointAt(pull, head);
    return pull;
  }

  /** Records a pull request and leaves git alone, for histories that are written in bulk. */
  register(given: NewPull, head: string): StoredPull {
    const number = this.pulls.length + 1;
    const at = this.forge.clock.advance();
    const pull: StoredPull = {
      number,
      title: given.title ?? `Change ${number}`,
      author: this.forge.user(given.author ?? "dev"),
      base: given.base ?? "main",
      branch: given.branch ?? `topic-${number}`,
      isFromFork: given.isFromFork ?? false,
      isDraft: given.isDraft ?? false,
      state: "open",
      head,
      pushes: [{ head, at, isForced: false }],
      retargets: [],
      reviews: [],
      notes: [],
      labels: [],
      updatedAt: at,
    };
    this.pulls.push(pull);
    return pull;
  }

  /** One more commit on an open pull request. With `amend`, a force-push that replaces its last commit. */
  push(pull: StoredPull, files: Files, { amend = false } = {}): string {
    const next = this.bare.commit([pull.head], files, "More");
    const head = amend ? this.bare.commitTree(`${next}^{tree}`, [`${pull.head}^`], "Amended") : next;
    this.moveHead(pull, head);
    return head;
  }

  moveHead(pull: StoredPull, head: string): void {
    const isForced = !this.bare.isAncestor(pull.head, head);
    for (const review of pull.reviews) {
      review.isStale = review.commit !== head;
      // GitHub is reported to move an approval's commit along with a force-push.
      if (isForced && this.forge.kind === "github" && review.verdict === "approved") review.commit = head;
    }
    pull.pushes.push({ head, at: this.touch(pull), isForced });
    this.#pointAt(pull, head);
  }

  /** Notices what real `git push` commands did to the branches of open pull requests. Runs before each request. */
  sync(): void {
    const open = this.pulls.filter((pull) => pull.state === "open" && !pull.isFromFork);
    for (const pull of open) {
      const tip = this.bare.tip(pull.branch);
      if (tip && tip !== pull.head) this.moveHead(pull, tip);
    }
  }

  retarget(pull: StoredPull, base: string): void {
    this.note(pull, pull.author.login, `changed target branch from \`${pull.base}\` to \`${base}\``, {
      isSystem: true,
    });
    pull.retargets.push(pull.updatedAt);
    pull.base = base;
  }

  /** On GitLab an approval has no body, so one that is given becomes a note. */
  review(pull: StoredPull, login: string | null, verdict: Verdict, more: Partial<StoredReview> = {}): StoredReview {
    const user = login === null ? null : this.forge.user(login);
    const { kind } = this.forge;
    if (kind !== "github" && (verdict === "approved" || verdict === "changes-requested")) {
      for (const earlier of pull.reviews) {
        if (earlier.user === user && ["approved", "changes-requested"].includes(earlier.verdict))
          earlier.isDismissed = true;
      }
    }
    const id = this.forge.nextId();
    const review = { id, user, verdict, commit: pull.head, body: "", at: this.touch(pull), ...more };
    pull.reviews.push(review);
    if (kind === "gitlab" && login !== null) {
      const told = { approved: "approved this merge request", "changes-requested": "requested changes" }[
        verdict as string
      ];
      if (told) this.note(pull, login, told, { isSystem: true, at: review.at });
      if (review.body) this.note(pull, login, review.body, { at: review.at, editedAt: review.editedAt });
    }
    return review;
  }

  approve(pull: StoredPull, login = "review-bot", more: Partial<StoredReview> = {}): StoredReview {
    return this.review(pull, login, "approved", more);
  }

  note(pull: StoredPull, login: string, body: string, more: Partial<Note> = {}): Note {
    const note = {
      id: this.forge.nextId(),
      user: this.forge.user(login),
      body,
      at: more.at ?? this.touch(pull),
      ...more,
    };
    pull.notes.push(note);
    return note;
  }

  /** Merges, deletes the branch, and gives the new tip. `extra` slips further edits into that tip. Throws on a conflict. */
  merge(pull: StoredPull, style: MergeStyle = "merge", extra?: Files): string {
    const { bare } = this;
    const base = this.tip(pull.base);
    const message = `${pull.title} (#${pull.number})`;
    const join = (head: string) => bare.commitTree(bare.mergedTree(base, head), [base, head], `Merge ${message}`);
    if (style === "fast-forward" && !bare.isAncestor(base, pull.head)) throw new Error("Not a fast-forward");
    let tip = {
      merge: () => join(pull.head),
      squash: () => bare.commitTree(bare.mergedTree(base, pull.head), [base], message),
      rebase: () => bare.rebase(base, pull.head),
      "rebase-merge": () => join(bare.rebase(base, pull.head)),
      "fast-forward": () => pull.head,
    }[style]();
    if (extra) {
      const parents = bare.git("log", "-1", "--format=%P", tip).split(" ");
      tip = bare.commitTree(`${bare.commit([tip], extra)}^{tree}`, parents, message);
    }
    this.markMerged(pull, tip, style);
    this.moveBranch(pull.base, tip);
    if (!pull.isFromFork) bare.setRef(`refs/heads/${pull.branch}`, null);
    return tip;
  }

  /** As Gitea's "manually merged": any commit that the caller names, with nothing checked. */
  markMerged(pull: StoredPull, commit: string, style: MergeStyle | "manual" = "manual", own = this.ownOf(pull)): void {
    pull.state = "merged";
    pull.merge = { style, commit, at: this.touch(pull), own };
  }

  close(pull: StoredPull): void {
    pull.state = "closed";
    this.touch(pull);
  }

  /** Opens, approves and merges. */
  land(files: Files | Files[], style: MergeStyle = "merge", approver = "review-bot"): StoredPull {
    const pull = this.openPull({ commits: [files].flat() });
    this.approve(pull, approver);
    this.merge(pull, style);
    return pull;
  }

  /** The commits of a pull request, oldest first. */
  commitsOf(pull: StoredPull): string[] {
    return [...this.ownOf(pull).commits];
  }

  ownOf({ merge, base, head }: StoredPull): Own {
    return merge?.own ?? this.bare.branchOf(this.tip(base), head);
  }

  /** Names with their commits. */
  tags(): [string, string][] {
    const tags = [...this.bare.refs()].filter(([ref]) => ref.startsWith("refs/tags/"));
    if (tags.every(([, id]) => this.bare.objects.read(id)?.type === "commit")) {
      return tags.map(([ref, id]) => [ref.slice("refs/tags/".length), id]);
    }
    const rows = this.bare.git("for-each-ref", "--format=%(refname:strip=2) %(objectname) %(*objectname)", "refs/tags");
    return [...rows.matchAll(/^(\S+) .*?(\w+) ?$/gm)].map(([, name = "", commit = ""]) => [name, commit]);
  }

  /** Moves the clock, and gives the time. */
  touch(pull: StoredPull): number {
    pull.updatedAt = this.forge.clock.advance();
    return pull.updatedAt;
  }

  #pointAt(pull: StoredPull, head: string): void {
    pull.head = head;
    const refs = [this.pullRef(pull.number), ...(pull.isFromFork ? [] : [`refs/heads/${pull.branch}`])];
    for (const ref of refs) this.bare.setRef(ref, head);
  }
}
