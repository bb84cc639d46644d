import { isBlocking, isUndecided, statusOf } from "../core/report/outcome.js";
import type { Report, Result } from "../core/report/report.js";
import { oneLine, printable } from "../util/text.js";
import { skipReasonOf, titleOf } from "./describe.js";
import type { RenderOptions } from "./render-options.js";
import { sourceLines } from "./source-lines.js";
import { describeResultStatus, undecidedReasonOf } from "./status.js";
import { resultBlock } from "./text/result.js";
import { createTextStyle } from "./text/style.js";

type Outcome = "failure" | "error" | "skipped";
type Attributes = Record<string, string | number | undefined>;

/** One test case for each invariant. */
export function renderJunit(report: Report, { source, verbose }: RenderOptions = {}): string {
  const context = { style: createTextStyle({ verbose }), linesOf: sourceLines(source) };
  const outcomes = report.results.map(outcomeOf);
  const total = (outcome: Outcome) => outcomes.filter((each) => each === outcome).length;
  const totals = { tests: outcomes.length, failures: total("failure"), errors: total("error") };
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites${attributes({ name: "invariants", ...totals })}>`,
    `  <testsuite${attributes({ name: report.name, ...totals, skipped: total("skipped"), time: 0 })}>`,
    ...report.results.flatMap((result) => testCase(result, report.name, resultBlock(result, context).join("\n"))),
    "  </testsuite>",
    "</testsuites>\n",
  ].join("\n");
}

/** JUnit has no warning. A result that does not pass, but does not change the exit code either, is shown as skipped. */
function outcomeOf(result: Result): Outcome | null {
  if (isBlocking(result)) return "failure";
  if (isUndecided(result)) return "error";
  return statusOf(result) === "passed" ? null : "skipped";
}

function testCase(result: Result, suite: string, details: string): string[] {
  const { area, findings } = result;
  const name = titleOf(result);
  const file = findings.find(({ line }) => line !== null)?.path;
  const outcome = outcomeOf(result);
  const reason = reasonOf(result);
  const message = `${describeResultStatus(result)}: ${reason}`;
  const output = `<system-out>${xmlText(details)}</system-out>`;
  const children =
    outcome === "failure" || outcome === "error"
      ? [`<${outcome}${attributes({ message, type: statusOf(result) })}>${xmlText(details)}</${outcome}>`]
      : [...(outcome === "skipped" ? [`<skipped${attributes({ message })}/>`] : []), output];
  return [
    `    <testcase${attributes({ name, classname: area ? `${suite}.${area}` : suite, file, time: 0 })}>`,
    ...children.map((child) => `      ${child}`),
    "    </testcase>",
  ];
}

function reasonOf(result: Result): string {
  if (result.grade === "skipped") return skipReasonOf(result);
  return (statusOf(result) === "undecided" ? undecidedReasonOf(result) : null) ?? result.rationale;
}

function attributes(values: Attributes): string {
  return Object.entries(values)
    .map(([key, value]) => (value === undefined ? "" : ` ${key}="${xmlText(oneLine(String(value)))}"`))
    .join("");
}

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

function xmlText(text: string): string {
  // XML cannot hold a lone surrogate, U+FFFE or U+FFFF, even as a reference.
  return printable(text).replace(/[&<>"\p{Cs}\uFFFE\uFFFF]/gu, (character) => ENTITIES[character] ?? "\uFFFD");
}
