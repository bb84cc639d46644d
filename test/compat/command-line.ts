// Describes a command line by what a script can rely on, without the wording of its help.
import type { Command, Option } from "commander";

export interface FlagShape {
  /** Such as "--spec <>", "--ci []" or "--verbose". */
  usage: string;
  short?: string;
  mandatory?: boolean;
  default?: unknown;
  /** A default that is applied after parsing, and that the help states as a plain value. */
  statedDefault?: string;
  conflicts?: string[];
  /** For a flag that checks its value: its choices, or the `SAMPLES` that it takes. */
  accepts?: string[];
}

export interface CommandShape {
  arguments: { required: boolean; variadic: boolean }[];
  flags: Record<string, FlagShape>;
}

const SAMPLES = [
  ..."0 1 9 50 64 100 2000 65535 86400 4_000_000 1.5 30s 30m 24h 2/4 0123abc sarif=out.sarif".split(" "),
  ..."text json JSON markdown github gitlab sarif junit".split(" "),
];

export function accepts(option: Option, value: string): boolean {
  try {
    option.parseArg?.(value, undefined);
    return true;
  } catch {
    return false;
  }
}

export function conflictsOf(command: Command, option: Option): string[] {
  const { conflictsWith } = option as Option & { conflictsWith: string[] };
  return command.options.filter((other) => conflictsWith.includes(other.attributeName())).map(({ long }) => `${long}`);
}

export function usageOf({ long, required, optional, variadic }: Option): string {
  return `${long}${required ? " <>" : optional ? " []" : ""}${variadic ? "..." : ""}`;
}

/** Every command by its full name, such as "invariants hook install". */
export function commandsOf(command: Command, name = command.name()): [string, Command][] {
  return [[name, command], ...command.commands.flatMap((child) => commandsOf(child, `${name} ${child.name()}`))];
}

export function shapeOf(command: Command): CommandShape {
  return {
    arguments: command.registeredArguments.map(({ required, variadic }) => ({ required, variadic })),
    flags: Object.fromEntries(command.options.map((option) => [option.long, flagShapeOf(command, option)])),
  };
}

function flagShapeOf(command: Command, option: Option): FlagShape {
  const conflicts = conflictsOf(command, option);
  const accepted = SAMPLES.filter((value) => accepts(option, value));
  return {
    usage: usageOf(option),
    short: option.short,
    mandatory: option.mandatory || undefined,
    default: option.defaultValue,
    statedDefault: /\(default: ([^\s,]+)\)/.exec(option.description)?.[1],
    conflicts: conflicts.length > 0 ? conflicts : undefined,
    accepts: option.argChoices ?? (accepted.length < SAMPLES.length ? accepted : undefined),
  };
}
