import { join, relative } from "node:path";
import { type Added, type Addition, addAll } from "../../authoring/init/additions.js";
import { extrasFor, type InitOptions } from "../../authoring/init/choices.js";
import { type RepositoryFacts, readRepositoryFacts } from "../../authoring/init/facts.js";
import { renderEntry, type SpecEntry } from "../../authoring/init/spec-text.js";
import { type Starter, starterFor, startingRules } from "../../authoring/init/starter.js";
import { findRoot } from "../../check/root.js";
import { SPEC_PATH } from "../../core/spec/spec.js";
import { labelled, type TextStyle } from "../../reporters/text/style.js";
import { count, printable } from "../../util/text.js";
import { printCost, withProgress } from "../check/with-progress.js";
import { runHookChange } from "../gate/release/hook.js";
import { isInteractive } from "../interactive.js";
import { print, printToStderr } from "../output.js";
import { stdoutStyle } from "./style.js";

interface InitFlags extends InitOptions {
  input: boolean;
  print?: boolean;
}

const ACTIONS = { wrote: "Wrote", extended: "Added to", kept: "Kept the existing" };
const OFFER =
  "For a CI workflow, run `invariants init --ci`. To gate releases, add `--reviewer LOGIN --maintainer LOGIN --hook`.";

export async function runInit({ input, print: isPrinting, ...flags }: InitFlags): Promise<void> {
  const facts = await readRepositoryFacts(await findRoot({}));
  const isAsking = input && !isPrinting && Object.keys(flags).length === 0 && isInteractive();
  // A wrong flag is reported before the code is read.
  let extras = await extrasFor(facts, flags);
  if (process.stderr.isTTY) printToStderr("Reading the repository…");
  const exact = await startingRules(facts, isPrinting);
  const style = stdoutStyle();
  if (!isPrinting) printRules("that the code keeps today", exact?.entries ?? [], style);

  // Naming a model can only mean that drafts are wanted.
  const namesModel = [flags.backend, flags.model, flags.command, flags.answers].some((flag) => flag !== undefined);
  const choices = isAsking ? await (await import("./init-questions.js")).askChoices(facts) : flags;
  if (isAsking) {
    extras = await extrasFor(facts, choices);
    print("\n");
  }
  const options = { ...flags, draft: choices.draft || namesModel };
  const starter = await withProgress({}, (listeners) => starterFor(facts, exact, { ...options, ...listeners }));
  printCost(starter.usage);
  const additions = [...(starter.addition ? [starter.addition] : []), ...extras];
  if (isPrinting) {
    printFiles(additions);
    for (const note of starter.notes) printToStderr(note);
    return;
  }

  const added = addAll(facts.root, additions);
  printOutcome(facts, starter, added, style);
  if (choices.hook) await runHookChange("install", {});
  const steps = [...(starter.addition ? [firstStep(starter.entries)] : []), ...added.flatMap(({ next }) => next)];
  if (!starter.addition && added.length === 0)
    steps.push("To see the rules that init would suggest today, add --print.");
  if (!isAsking && extras.length === 0 && !choices.hook) steps.push(OFFER);
  if (steps.length > 0)
    print(["", style.bold("Next"), ...steps.flatMap((step) => labelled("-", step, 4, style))].join("\n"));
}

function printRules(what: string, entries: readonly SpecEntry[], style: TextStyle): void {
  if (entries.length === 0) return;
  const indent = Math.max(...entries.map(({ id }) => id.length)) + 4;
  const rows = entries.flatMap(({ id, statement }) => labelled(id, statement, indent, style));
  print([`${count(entries.length, "rule")} ${what}:`, ...rows, "", ""].join("\n"));
}

function printFiles(additions: readonly Addition[]): void {
  const heading = ({ path }: Addition) => (additions.length > 1 ? `==> ${path} <==\n` : "");
  print(additions.map((addition) => heading(addition) + addition.text).join("\n"));
}

function printOutcome(
  { cwd, root }: RepositoryFacts,
  { entries, notes, addition }: Starter,
  added: Added[],
  style: TextStyle,
): void {
  const drafts = entries.filter(({ check }) => !check);
  if (addition) printRules("drafted from the notes", drafts, style);
  else if (drafts.length > 0)
    print(`To use a draft, add it to ${SPEC_PATH}:\n\n${drafts.map(renderEntry).join("\n\n")}\n\n`);
  for (const note of notes) print([...style.prose(note, 0), "", ""].join("\n"));
  const files: Omit<Added, "next">[] = addition ? added : [{ path: SPEC_PATH, action: "kept" }, ...added];
  print(printable(files.map(({ path, action }) => `${ACTIONS[action]} ${relative(cwd, join(root, path))}`).join("\n")));
}

function firstStep(entries: readonly SpecEntry[]): string {
  return entries.length > 0
    ? `Read ${SPEC_PATH}, delete the rules that you do not want to enforce, and run \`invariants\`.`
    : `Write your first rule in ${SPEC_PATH}, which has an example. Until then, it checks nothing.`;
}
