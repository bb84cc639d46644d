// One `watch` that polls once an hour, so that only the forge's webhooks can make it act. The tests run in order.
import { afterAll, beforeAll, expect, test } from "vitest";
import { answer, FIX, LAYERS, VIOLATION, WEB_CHANGE, WITH_MODEL } from "../gate/review/reviewed-repo.js";
import { type ModelServer, startModelServer } from "../stand-ins/model/index.js";
import { BIN, start } from "../support/cli.js";
import { scratchFolder } from "../support/repo.js";
import { specFile } from "../support/spec.js";
import { eventually, Project } from "./project.js";

const SECRET = "a-secret-for-webhooks";
/** The events that docs/gitea.md names. */
const EVENTS = ["push", "pull_request", "status"];

let project: Project;
let watch: ReturnType<typeof start>;
let model: ModelServer;
let grade: "pass" | "fail" = "pass";
let log = "";

beforeAll(async () => {
  project = await Project.create(WITH_MODEL);
  model = await startModelServer(() => answer(grade));
  const env = { ...model.env, ...project.as("review").env, INVARIANTS_WEBHOOK_SECRET: SECRET };
  const args = [
    "watch",
    project.url,
    "--port",
    "0",
    "--interval",
    "1h",
    "--model",
    "small",
    "--confirm-model",
    "strong",
  ];
  watch = start(process.execPath, [BIN, ...args], { cwd: scratchFolder(), env });
  watch.child.stderr?.on("data", (chunk: string) => {
    log += chunk;
  });
  await eventually(() => expect(log).toContain("Watching"));
  const [address] = /http:\/\/127\.0\.0\.1:\d+/.exec(log) ?? [];
  const health = async () => (await fetch(`${address}/health`)).json();
  await eventually(async () => expect(await health()).toMatchObject({ repositories: [{ ok: true }] }));
  const config = { url: `${address}/webhook`, content_type: "json", secret: SECRET };
  await project.api("lead", "POST /hooks", { type: "gitea", active: true, events: EVENTS, config });
});

afterAll(async () => {
  watch?.child.kill("SIGKILL");
  await model?.close();
});

test("a new pull request is reviewed and labelled", async () => {
  project.branch("cart", [VIOLATION]);
  await project.open("cart");
  await expect.poll(() => project.labels(1)).toEqual(["ai-changes-requested"]);
  expect(await project.verdicts(1)).toEqual(["REQUEST_CHANGES"]);
});

test("a push is reviewed again", async () => {
  await project.addCommit(1, "cart", FIX);
  await expect.poll(() => project.labels(1)).toEqual(["ai-reviewed"]);
  expect(await project.verdicts(1)).toEqual(["REQUEST_CHANGES", "APPROVED"]);
});

test("the approval is withdrawn while CI fails", async () => {
  const head = project.local.head();
  await project.api("dev", `POST /statuses/${head}`, { context: "build", state: "failure" });
  await expect.poll(() => project.verdicts(1)).toEqual(["REQUEST_CHANGES", "COMMENT"]);
  await project.api("dev", `POST /statuses/${head}`, { context: "build", state: "success" });
  await expect.poll(() => project.verdicts(1)).toEqual(["REQUEST_CHANGES", "APPROVED"]);
  await project.exits(0, "merge", "wait", 1);
});

test("the author's comment gets a second opinion", async () => {
  grade = "fail";
  project.branch("tax", [WEB_CHANGE]);
  await project.open("tax");
  await expect.poll(() => project.labels(2)).toEqual(["ai-changes-requested"]);
  grade = "pass";
  await project.api("dev", "POST /issues/2/comments", { body: "/invariants second-opinion" });
  await expect.poll(() => project.labels(2)).toEqual(["ai-reviewed"]);
  expect((await project.reviews(2)).at(-1)).toMatchObject({
    state: "APPROVED",
    body: expect.stringContaining("withdrawn"),
  });
});

test("a pull request that is clean only on the old base is rejected when the base moves", async () => {
  project.branch("uses", [{ "src/domain/uses.ts": 'import "./order.js";\n' }]);
  await project.open("uses");
  await expect.poll(() => project.labels(3)).toEqual(["ai-reviewed"]);
  project.updateMain();
  project.local.commit(
    specFile([{ ...LAYERS, check: { forbid_imports: ["src/domain/order.ts"] } }]),
    "A stricter rule",
  );
  project.local.git("push", "--quiet", "origin", "main");
  await expect.poll(() => project.labels(3)).toEqual(["ai-changes-requested"]);
});

test("it stops on SIGTERM, and has had nothing to warn about", async () => {
  watch.child.kill("SIGTERM");
  const { code, stderr } = await watch.done;
  const warnings = stderr.split("\n").filter((line) => !/^(Listening|Watching|Stopp|$)/.test(line));
  expect({ code, warnings }).toEqual({ code: 0, warnings: [] });
});
