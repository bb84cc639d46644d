import { join, relative } from "node:path";
import { count, printable } from "../../base/words.js";
import { findRoot } from "../../check/root.js";
import { labelled, type Pen } from "../../format/text/pen.js";
import { type Added, type Addition, addAll } from "../../init/additions.js";
import { extrasFor, type InitOptions } from "../../init/choices.js";
import { type Facts, factsOf } from "../../init/facts.js";
import { type Entry, renderEntry } from "../../init/spec-text.js";
import { type Starter, starterFor, startingRules } from "../../init/starter.js";
import { SPEC_PATH } from "../../spec/spec.js";
import { watched } from "../check/watched.js";
import { print, tell } from "../output.js";
import { runHookChange } from "../release/hook.js";
import { stdoutPen } from "../rules/pen.js";

interface InitFlags extends InitOptions {
  input: boolean;
  print?: boolean;
}

const ACTIONS = { wrote: "Wrote", extended: "Added to", kept: "Kept the existing" };
const OFFER = "For a CI workflow, run `invariants init --ci`. To gate releases, add `--reviewer LOGIN --hook`.";

export async function runInit({ input, print: isPrinting, ...flags }: InitFlags): Promise<void> {
  const facts = await factsOf(await findRoot({}));
  const isAsking = input && !isPrinting && Object.keys(flags).length === 0 && hasPerson();
  // A wrong flag is told before the code is read.
  let extras = await extrasFor(facts, flags);
  if (process.stderr.isTTY) tell("Reading the repository…");
  const exact = await startingRules(facts, isPrinting);
  const pen = stdoutPen();
  if (!isPrinting) printRules("that the code keeps today", exact?.entries ?? [], pen);

  // Naming a model can only mean that drafts are wanted.
  const namesModel = [flags.backend, flags.model, flags.command, flags.answers].some((flag) => flag !== undefined);
  const choices = isAsking ? await (await import("./questions.js")).askChoices(facts) : flags;
  if (isAsking) {
    extras = await extrasFor(facts, choices);
    print("\n");
  }
  const options = { ...flags, draft: choices.draft || namesModel };
  const starter = await watched({}, (listeners) => starterFor(facts, exact, { ...options, ...listeners }));
  const additions = [...(starter.addition ? [starter.addition] : []), ...extras];
  if (isPrinting) {
    printFiles(additions);
    for (const note of starter.notes) tell(note);
    return;
  }

  const added = addAll(facts.root, additions);
  printOutcome(facts, starter, added, pen);
  if (choices.hook) await runHookChange("install", {});
  const steps = [...(starter.addition ? [firstStep(starter.entries)] : []), ...added.flatMap(({ next }) => next)];
  if (!starter.addition && added.length === 0)
    steps.push("To see the rules that init would suggest today, add --print.");
  if (!isAsking && extras.length === 0 && !choices.hook) steps.push(OFFER);
  if (steps.length > 0)
    print(["", pen.bold("Next"), ...steps.flatMap((step) => labelled("-", step, 4, pen))].join("\n"));
}

function hasPerson({ stdin, stderr, env } = process): boolean {
  return stdin.isTTY === true && stderr.isTTY === true && ["0", "false", ""].includes(env.CI ?? "");
}

function printRules(what: string, entries: readonly Entry[], pen: Pen): void {
  if (entries.length === 0) return;
  const indent = Math.max(...entries.map(({ id }) => id.length)) + 4;
  const rows = entries.flatMap(({ id, statement }) => labelled(id, statement, indent, pen));
  print([`${count(entries.length, "rule")} ${what}:`, ...rows, "", ""].join("\n"));
}

function printFiles(additions: readonly Addition[]): void {
  const heading = ({ path }: Addition) => (additions.length > 1 ? `==> ${path} <==\n` : "");
  print(additions.map((addition) => heading(addition) + addition.text).join("\n"));
}

function printOutcome({ cwd, root }: Facts, { entries, notes, addition }: Starter, added: Added[], pen: Pen): void {
  const drafts = entries.filter(({ check }) => !check);
  if (addition) printRules("drafted from the notes", drafts, pen);
  else if (drafts.length > 0)
    print(`To use a draft, add it to ${SPEC_PATH}:\n\n${drafts.map(renderEntry).join("\n\n")}\n\n`);
  for (const note of notes) print([...pen.prose(note, 0), "", ""].join("\n"));
  const files: Omit<Added, "next">[] = addition ? added : [{ path: SPEC_PATH, action: "kept" }, ...added];
  print(printable(files.map(({ path, action }) => `${ACTIONS[action]} ${relative(cwd, join(root, path))}`).join("\n")));
}

function firstStep(entries: readonly Entry[]): string {
  return entries.length > 0
    ? `Read ${SPEC_PATH}, delete the rules that you do not mean, and run \`invariants\`.`
    : `Write your first rule in ${SPEC_PATH}, which has an example. Until then, it checks nothing.`;
}
