import type { ParserOptions, Span } from "oxc-parser";
import { load } from "../../load.js";

/** What `experimentalLazy` gives: nodes are made only when they are touched. */
export interface LazyResult {
  program: { body: ArrayLike<Span> };
  comments: ArrayLike<Span>;
  errors: ArrayLike<unknown>;
  dispose(): void;
}

/** The stack overflows at about 5,000 levels, and a level takes at least one character. */
const SAFE_LENGTH = 2500;
const MAX_DEPTH = 800;
/** Its record of a module takes time and memory in proportion to import statements times imported names. */
const MAX_IMPORT_PAIRS = 4_000_000;
/** Lines that formatted code has only at or near its top level. Code with many of them is not deeply nested. */
const TOP_LEVEL = /\n(?:\}\n|export |import | {1,3}\*[ /\n])/g;

let isLazyAvailable = true;

export function oxc(): typeof import("oxc-parser") {
  return load("oxc-parser");
}

/**
 * oxc is native code: when it runs out of stack or memory it ends the process, and nothing can catch that. So code that
 * comes near either limit goes to a parser written in JavaScript. This is an estimate, and a false alarm only costs time.
 */
export function isSafeForOxc(code: string): boolean {
  if (code.length < SAFE_LENGTH) return true;
  for (let start = 0; start < code.length; ) {
    TOP_LEVEL.lastIndex = start + SAFE_LENGTH / 2;
    const end = TOP_LEVEL.exec(code)?.index ?? code.length;
    if (end - start >= SAFE_LENGTH && mayBeTooDeep(code, start, end)) return false;
    start = end;
  }
  const imports = occurrences(code, "import", (index) => code[index - 2] !== "*");
  // A name and its comma take two characters.
  return (
    (imports * code.length) / 2 < MAX_IMPORT_PAIRS || imports * (imports + occurrences(code, ",")) < MAX_IMPORT_PAIRS
  );
}

/** Undefined where lazy parsing cannot be used. The caller disposes of the result. */
export function parseLazily(code: string, options: ParserOptions): LazyResult | undefined {
  if (!isLazyAvailable || !isSafeForOxc(code)) return undefined;
  try {
    return oxc().parseSync("file", code, {
      ...options,
      experimentalLazy: true,
    } as ParserOptions) as unknown as LazyResult;
  } catch {
    // It reserves gigabytes of address space, which some platforms and limits refuse.
    isLazyAvailable = false;
    return undefined;
  }
}

function occurrences(code: string, text: string, counts?: (index: number) => boolean): number {
  let total = 0;
  for (let index = code.indexOf(text); index >= 0; index = code.indexOf(text, index + 1)) {
    if (!counts || counts(index)) total++;
  }
  return total;
}

const [OPENS, CLOSES, SEPARATES, SPACE] = [1, 2, 3, 4];
/** What each character does. Those of the last group are operators. */
const ROLES = new Uint8Array(128);
for (const [role, characters] of ["", "([{", ")]}", ",;", " ", "+-*/%&|^!~?:=<.`"].entries()) {
  for (const character of characters) ROLES[character.charCodeAt(0)] = role;
}

/** Counts open brackets, and the operators and keywords since the last separator, since a chain nests as brackets do. */
function mayBeTooDeep(code: string, start: number, end: number): boolean {
  const outer: number[] = [];
  let depth = 0;
  let base = 0;
  for (let index = start; index < end; index++) {
    const role = ROLES[code.charCodeAt(index)];
    if (!role) continue;
    if (role === OPENS) {
      outer.push(base, ++depth);
      base = depth;
    } else if (role === CLOSES) {
      depth = outer.pop() ?? depth;
      base = outer.pop() ?? base;
    } else if (role === SEPARATES) {
      if (!startsAt(ELSE, code, index + 1)) depth = base;
    } else if (role === SPACE) {
      if (code.charCodeAt(index + 1) > 96 && startsAt(PREFIX_KEYWORD, code, index + 1)) depth++;
    } else if (code.startsWith("/**", index)) {
      index = Math.max(index, code.indexOf("*/", index + 2));
    } else depth++;
    if (depth > MAX_DEPTH) return true;
  }
  return false;
}

const ELSE = /\s*else\b/y;
const PREFIX_KEYWORD = /(?:new|void|typeof|await|yield|delete|do|keyof|as|in|instanceof) /y;

function startsAt(expression: RegExp, code: string, index: number): boolean {
  expression.lastIndex = index;
  return expression.test(code);
}
