import type { Report } from "../core/report/report.js";
import { diagnosticsOf } from "./diagnostics.js";
import { renderJson } from "./json.js";
import type { RenderOptions } from "./render-options.js";

const SEVERITIES = { error: "major", warning: "minor", note: "info" };

/** GitLab's Code Quality report, a subset of the Code Climate format. */
export function renderGitlab(report: Report, { source }: RenderOptions = {}): string {
  const issues = diagnosticsOf(report, source).map(({ result, level, path, line, message, fingerprint }) => ({
    type: "issue",
    check_name: result.id,
    description: message,
    categories: ["Bug Risk"],
    severity: SEVERITIES[level],
    fingerprint,
    location: { path, lines: { begin: line } },
  }));
  return renderJson(issues);
}
