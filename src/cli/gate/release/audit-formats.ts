import type { AuditReport } from "../../../gate/audit/report.js";
import { redact } from "../../../util/secrets.js";
import { wantsColour } from "../../output.js";

type RenderAudit = (report: AuditReport, stream: NodeJS.WriteStream) => Promise<string>;

/** Every format of an audit's report, by the name that `--format` takes. Each loads its code when it is used. */
export const AUDIT_FORMATS = {
  async text(report, stream) {
    const { auditText } = await import("../../../gate/audit/format/text.js");
    return redact(auditText(report, { colour: wantsColour(stream), columns: stream.columns }), process.env);
  },
  json: async (report) => `${JSON.stringify(report, null, 2)}\n`,
  async markdown(report) {
    const { auditMarkdown } = await import("../../../gate/audit/format/markdown.js");
    return redact(auditMarkdown(report), process.env);
  },
} satisfies Record<string, RenderAudit>;
