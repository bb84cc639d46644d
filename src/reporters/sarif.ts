import { isAbsolute } from "node:path";
import { pathToFileURL } from "node:url";
import manifest from "../../package.json" with { type: "json" };
import { exitCodeOf, isUndecided } from "../core/report/outcome.js";
import type { Report, Result } from "../core/report/report.js";
import { oneLine, shorten } from "../util/text.js";
import { basisOf, omissionsOf, skipReasonOf } from "./describe.js";
import { type Diagnostic, diagnosticsOf } from "./diagnostics.js";
import { renderJson } from "./json.js";
import type { RenderOptions } from "./render-options.js";
import { undecidedReasonOf } from "./status.js";

const SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
/** GitHub's limit on a rule's description. */
const LONGEST_DESCRIPTION = 1024;

/** Suppressed findings are only counted: GitHub ignores `suppressions`, and would open an alert for each. */
export function renderSarif(report: Report, { source }: RenderOptions = {}): string {
  const { name, tree, spec_digest, summary, usage, base, rules_from, results } = report;
  const run = {
    tool: { driver: { name: manifest.name, semanticVersion: manifest.version, rules: results.map(ruleOf) } },
    invocations: [
      {
        // When this is false GitHub refuses the file. Otherwise it would close an undecided invariant's alerts as fixed.
        executionSuccessful: !results.some(isUndecided),
        exitCode: exitCodeOf(report),
        toolExecutionNotifications: results.flatMap(notificationsOf),
      },
    ],
    results: diagnosticsOf(report, source).map((diagnostic) => resultOf(diagnostic, report)),
    properties: { name, tree, spec_digest, summary, usage, base, rules_from },
  };
  return renderJson({ $schema: SCHEMA, version: "2.1.0", runs: [run] });
}

function ruleOf(result: Result) {
  const statement = oneLine(result.statement) || result.id;
  const description = { text: shorten(statement, LONGEST_DESCRIPTION) };
  return {
    id: result.id,
    shortDescription: description,
    fullDescription: description,
    help: { text: statement },
    defaultConfiguration: { level: result.severity },
    properties: { tags: result.area ? [result.area] : [], grade: result.grade, basis: basisOf(result) },
  };
}

function notificationsOf(result: Result, index: number) {
  const undecidedReason = undecidedReasonOf(result);
  const notify = (level: Diagnostic["level"]) => (text: string) => ({
    level,
    message: messageOf(`${result.id}: ${text}`),
    associatedRule: { id: result.id, index },
  });
  return [
    ...(undecidedReason === null ? [] : [`Undecided. ${undecidedReason}`]).map(notify(result.severity)),
    ...(result.warnings ?? []).map(notify("warning")),
    ...(result.grade === "skipped" ? [`Skipped: ${skipReasonOf(result)}`] : []).map(notify("note")),
    ...omissionsOf([result], 20).map(notify("note")),
  ];
}

function resultOf({ result, finding, level, path, line, message, fingerprint }: Diagnostic, report: Report) {
  const region = { startLine: line, snippet: finding?.quote ? { text: finding.quote } : undefined };
  const baselineState = finding?.status === "inherited" ? "unchanged" : "new";
  return {
    ruleId: result.id,
    ruleIndex: report.results.indexOf(result),
    level,
    message: messageOf(message),
    locations: [{ physicalLocation: { artifactLocation: artifactAt(path), region } }],
    // Not under `primaryLocationLineHash`: GitHub's upload action fills that in, and warns of any value but its own.
    partialFingerprints: { "invariantFinding/v1": fingerprint },
    baselineState: report.base === undefined ? undefined : baselineState,
  };
}

/** In a SARIF message, `[text](target)` is a link and `{0}` a placeholder. */
function messageOf(text: string): { text: string } {
  const unlinked = text.includes("](") ? text.replace(/[\\[\]]/g, "\\$&") : text;
  return { text: unlinked.replace(/\{\d+\}/g, "{$&}") };
}

function artifactAt(path: string) {
  if (isAbsolute(path)) return { uri: pathToFileURL(path).href };
  // The detour through bytes replaces a lone surrogate, on which encodeURIComponent throws.
  const steps = Buffer.from(path).toString().split("/");
  return { uri: steps.map(encodeURIComponent).join("/"), uriBaseId: "%SRCROOT%" };
}
