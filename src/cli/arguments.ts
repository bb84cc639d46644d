// What the command definitions share. These load on every run, so they import nothing heavy.
import { type Command, InvalidArgumentError, Option } from "commander";
import { BACKEND_NAMES } from "../adapters/models/backends.js";

/** The headings of `--help`, by task. */
export const GROUPS = {
  setup: "Set up:",
  check: "Check code:",
  rules: "Write and tune rules:",
  review: "Review and merge pull requests:",
  release: "Gate releases:",
} as const;

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const value = /^\d[\d_]*$/.test(text.trim()) ? Number(text.replaceAll("_", "")) : Number.NaN;
    if (value >= least && value <= most) return value;
    const range = most === Number.MAX_SAFE_INTEGER ? `of ${least} or more` : `from ${least} to ${most}`;
    throw new InvalidArgumentError(`Give a whole number ${range}.`);
  };
}

/** For a flag that may be given several times. */
export function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  ${line}`).join("\n")}`;
}

export function specOption(): Option {
  return new Option(
    "--spec <file>",
    "the file that holds the rules (default: invariants/invariants.toml at the repository root)",
  );
}

/** Reads the name of a format in a table of formats, ignoring case and surrounding spaces. */
export function parseFormat<Name extends string>(formats: Record<Name, unknown>, text: string): Name {
  const names = Object.keys(formats) as Name[];
  const format = names.find((name) => name === text.trim().toLowerCase());
  if (format) return format;
  throw new InvalidArgumentError(`The formats are ${names.join(", ")}.`);
}

/** `--format` for a command that has a table of formats. */
export function formatOptionFor(formats: Record<string, unknown>): Option {
  const description = `what to print: ${Object.keys(formats).join(", ")} (default: text)`;
  return new Option("--format <format>", description).argParser((text) => parseFormat(formats, text));
}

/** For a command that prints something other than a report. */
export function formatOption(): Option {
  return new Option("--format <format>", "what to print").choices(["text", "json"]).default("text");
}

/** The flags of `ModelOptions`, under the same names. */
export function addModelOptions(command: Command): Command {
  return command
    .optionsGroup("Model:")
    .option("--backend <name>", `how to reach the model: ${BACKEND_NAMES.join(", ")}`)
    .option("--model <name>", "the model to ask")
    .option(
      "--command <command>",
      "a shell command to use as the model: it reads {prompt, schema} as JSON on stdin and prints the answer",
    )
    .option(
      "--timeout <seconds>",
      "time limit for one request, including retries (default: 600)",
      wholeNumber(1, 86_400),
    )
    .optionsGroup("Options:");
}

/** The flags of `CacheOptions`, under the same names. */
export function addCacheOptions(command: Command): Command {
  return command
    .option("--cache-dir <dir>", "where to cache results (default: the user's cache folder)")
    .option("--no-cache", "do not read or write the cache");
}
