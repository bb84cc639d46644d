import { expect, test } from "vitest";
import { createProgram } from "../../src/cli/program.js";
import { accepts, type CommandShape, commandsOf, conflictsOf, shapeOf, usageOf } from "./command-line.js";
import { readFixture } from "./fixtures.js";

const released: Record<string, CommandShape> = JSON.parse(readFixture("command-line.json"));
const today = new Map(commandsOf(createProgram()));

test.each(Object.entries(released))("`%s` takes every call that it took in the release", (name, before) => {
  const command = today.get(name);
  if (!command) throw new Error("The command is gone.");
  const now = shapeOf(command);
  const breaks: string[] = [];

  before.arguments.forEach(({ variadic }, at) => {
    if (!now.arguments[at]) breaks.push(`argument ${at + 1} is gone`);
    else if (variadic && !now.arguments[at].variadic) breaks.push(`argument ${at + 1} takes only one value`);
  });
  now.arguments.forEach(({ required }, at) => {
    if (required && !before.arguments[at]?.required) breaks.push(`argument ${at + 1} has become required`);
  });
  for (const [long, { mandatory }] of Object.entries(now.flags)) {
    if (mandatory && !before.flags[long]?.mandatory) breaks.push(`${long} has become required`);
  }

  for (const [long, flag] of Object.entries(before.flags)) {
    const option = command.options.find((candidate) => candidate.long === long);
    if (!option) {
      breaks.push(`${long} is gone`);
      continue;
    }
    if (usageOf(option) !== flag.usage) breaks.push(`${flag.usage} has become ${usageOf(option)}`);
    if (flag.short && option.short !== flag.short) breaks.push(`${flag.short} is gone`);
    if ("default" in flag && option.defaultValue !== flag.default) breaks.push(`${long} has another default`);
    const stated = `${option.description} ${option.defaultValue}`.split(/[\s(),;]+/);
    if (flag.statedDefault && !stated.includes(flag.statedDefault))
      breaks.push(`${long} does not state ${flag.statedDefault} as its default`);
    for (const value of flag.accepts ?? []) if (!accepts(option, value)) breaks.push(`${long} refuses ${value}`);
    for (const other of conflictsOf(command, option)) {
      const didConflict = flag.conflicts?.includes(other) || before.flags[other]?.conflicts?.includes(long);
      if (before.flags[other] && !didConflict) breaks.push(`${long} cannot be combined with ${other}`);
    }
  }
  expect(breaks).toEqual([]);
});
