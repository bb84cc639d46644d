import type { Check } from "../../core/spec/spec.js";
import { inWords } from "../../util/text.js";
import type { Region } from "./components.js";

/** The categories of rule, in the order of the spec, each with the prefix of its ids. */
export const RULE_CATEGORIES = {
  foundation: "LAYERS",
  "one way": "LAYERS",
  facade: "LAYERS",
  outer: "LAYERS",
  confined: "PACKAGES",
  "no dependencies": "PACKAGES",
  portable: "PACKAGES",
  cycles: "CYCLES",
} as const;

/** A rule that the code seems to follow. It has not been checked yet. */
export interface Candidate {
  /** Rules of one category say similar things, so each after the first scores less. */
  category: keyof typeof RULE_CATEGORIES;
  statement: string;
  /** For a rule about all the code: the statement for a part of it, such as "the Python code under src/". */
  statementAbout?(part: string): string;
  /** What in the code suggests it. */
  evidence: string;
  /** The default is all the product code of its language. */
  within?: Region[];
  except?: Region[];
  check: Check;
  /** About 1 for a rule that most maintainers would write. */
  score: number;
  /** What it forbids, item by item, to tell when other rules already say most of it. */
  forbids: string[];
}

export function describeRegion({ path, extent }: Region): string {
  // A bare word, such as "core" or "rust", would not read as a folder.
  if (extent !== "level") return extent === "tree" && !path.includes("/") ? `${path}/` : path;
  return path === "" ? "the root package" : `the package ${path}`;
}

export function globOf({ path, extent }: Region): string {
  const literal = path.replace(/[*?{}!]/g, "\\$&");
  if (extent === "file") return literal;
  return `${literal}${path === "" ? "" : "/"}${extent === "tree" ? "**" : "*"}`;
}

export function namesOf(places: readonly Region[], joiner?: "and" | "or"): string {
  return inWords(places.map(describeRegion), joiner);
}

/** "Only a imports x.", "Only a and b import x." */
export function onlyImport(places: readonly Region[], what: string): Pick<Candidate, "statement" | "statementAbout"> {
  const rest = `${namesOf(places)} ${places.length === 1 ? "imports" : "import"} ${what}.`;
  return { statement: `Only ${rest}`, statementAbout: (part) => `In ${part}, only ${rest}` };
}
