import { text } from "node:stream/consumers";
import { exitCodeOfAudit } from "../../../gate/audit/report.js";
import { auditPushed, logBypass, type Push, type PushedRelease, pushedReleases } from "../../../gate/hook/pre-push.js";
import { InvalidFileError, UserError } from "../../../util/errors.js";
import { repositoryRoot } from "../../../util/git/clone.js";
import { printToStderr } from "../../output.js";
import { AUDIT_FORMATS } from "./audit-formats.js";

const BANNER_LINE = "!".repeat(72);

export async function runPrePush(remote: string, url: string): Promise<void> {
  const push = { root: await repositoryRoot("."), remote, url, refs: await text(process.stdin) };
  const releases = await pushedReleases(push, printToStderr);
  if (releases.length === 0) return;
  if (process.env.DEPLOY_AUDIT_BYPASS === "1") return bypass(push, releases);
  for (const release of releases) {
    if (release.isCertain) printToStderr(`Auditing ${release.tag} before it is pushed…`);
    const code = await auditOne(push, release);
    if (code === 0) continue;
    process.exitCode = code;
    // Git sends nothing once the hook fails, so the other tags need no audit.
    return printToStderr(
      `The push of ${release.tag} is blocked. Do as it says above, and push again. In an emergency, push with DEPLOY_AUDIT_BYPASS=1.`,
    );
  }
}

async function auditOne(push: Push, release: PushedRelease): Promise<number> {
  try {
    const report = await auditPushed(push, release, { warn: printToStderr });
    if (report === null) return 0;
    process.stderr.write(await AUDIT_FORMATS.text(report, process.stderr));
    return exitCodeOfAudit(report);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    printToStderr(error.message);
    if (error instanceof InvalidFileError) {
      printToStderr("Fix the file through an approved pull request, and move the tag to the commit that has the fix.");
    }
    return 2;
  }
}

async function bypass(push: Push, releases: readonly PushedRelease[]): Promise<void> {
  const log = await logBypass(push, releases);
  const lines = [
    `WARNING: DEPLOY_AUDIT_BYPASS=1 is set, so the audit is BYPASSED for ${releases.map(({ tag }) => tag).join(", ")}.`,
    "Its unreviewed commits will block later releases until they are waived.",
    `This is recorded in ${log}.`,
  ];
  printToStderr([BANNER_LINE, ...lines, BANNER_LINE].join("\n"));
}
