import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { StandInForge } from "../stand-ins/forge/server.js";
import { Repo } from "../support/repo.js";

/** Stands for the stand-in forge in a stored file, since its port differs in every run. */
export const RECORDED_FORGE_URL = "http://forge.example";

export function fixturePath(name: string): string {
  return fileURLToPath(new URL(`../fixtures/compat/${name}`, import.meta.url));
}

export function readFixture(name: string): string {
  return readFileSync(fixturePath(name), "utf8");
}

/** The flags for a model that always gives the answer in one of the input files. */
export function modelFlags(name = "answer.json"): string[] {
  return ["--backend", "command", "--command", `cat > /dev/null; cat '${fixturePath(`inputs/${name}`)}'`];
}

/** The repository that the release worked in, with the commit ids that its stored files name. */
export function recordedRepo(): Repo {
  const repo = Repo.create();
  execFileSync("git", ["fast-import", "--quiet"], { cwd: repo.root, input: readFixture("stored/history.fast-export") });
  repo.git("reset", "--quiet", "--hard", "main");
  return repo;
}

/** Puts a repository on a forge, with `main` released and a pull request from `topic`. */
export function host(server: StandInForge, source: Repo) {
  const hosted = server.createRepo();
  hosted.bare.git("fetch", "--quiet", source.root, "main:refs/heads/main", "topic:refs/heads/topic");
  hosted.tag("2026.1.0");
  return { hosted, pull: hosted.openPull({ branch: "topic" }), clone: hosted.clone() };
}
