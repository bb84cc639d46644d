import { Argument, type Command, Option } from "commander";
import { FORGE_KINDS, tokenVariablesOf } from "../../../adapters/forges/names.js";
import { addCacheOptions, addModelOptions, collect, examples, formatOptionFor, GROUPS } from "../../arguments.js";
import { strictOption } from "../../check/options.js";
import { AUDIT_FORMATS } from "./audit-formats.js";
import { addForgeOptions } from "./forge-options.js";

const AUDIT_HELP = `
The token is read from the variable for your forge:
  ${FORGE_KINDS.map(tokenVariablesOf).join("\n  ")}

Exits with 0 if the release passes, 1 if it is blocked, and 2 if the audit could
not be completed.`;

export function addReleaseCommands(program: Command): void {
  const audit = program
    .command("audit")
    .helpGroup(GROUPS.release)
    .summary("prove that everything since the last release was reviewed")
    .description("Prove that every commit since the last release landed through a cleanly approved pull request.")
    .argument("[owner/repo]", "the repository on the forge (default: the remote's)")
    .optionsGroup("Range:")
    .option("--tag <tag>", "the release tag to audit")
    .option("--to <ref>", "the commit to release (default: --tag, then HEAD)")
    .option("--from <ref>", "where the range starts (default: the previous release)")
    .optionsGroup("Policy:")
    .option("--reviewer <name>", "whose approval counts, instead of the policy's reviewers; may be repeated", collect)
    .option("--branch <glob>", "the branch that pull requests must be merged into; may be repeated", collect)
    .option("--timelines", "has no effect: on Gitea, every timeline that can alter the verdict is read")
    .option("--report <file>", "also require this saved JSON report to show that the released tree passes")
    .addOption(new Option("--check", "also check the released tree's invariants now").conflicts("report"))
    .addOption(strictOption())
    .addOption(
      new Option(
        "--set-baseline",
        "write the current commit to the policy as its baseline; history up to it is not audited",
      ).conflicts(["from", "tag", "report", "check", "strict"]),
    )
    .option(
      "--maintainer <name>",
      "with --set-baseline: who approves waivers and rule changes; may be repeated",
      collect,
    );
  addCacheOptions(addModelOptions(addForgeOptions(audit)))
    .addOption(formatOptionFor(AUDIT_FORMATS))
    .option("--json-out <file>", "also write the JSON to a file")
    .option("--verbose", "show each request")
    // As deploy-audit, this command is the whole program.
    .version(program.version() ?? "")
    .addHelpText("after", AUDIT_HELP)
    .addHelpText(
      "after",
      examples(
        "invariants audit",
        "invariants audit --tag 2026.4.2 --format markdown",
        "invariants audit acme/shop --from 2026.4.1 --reviewer review-bot --forge gitea --forge-url https://git.example.com",
      ),
    )
    .action(async (slug: string | undefined, flags) => (await import("./audit.js")).runAudit(slug, flags));

  const hook = program
    .command("hook")
    .helpGroup(GROUPS.release)
    .summary("install or remove the pre-push hook that audits release tags")
    .description("Manage the pre-push hook, which audits each release tag before it is pushed.")
    .helpCommand(false)
    .addHelpText(
      "after",
      "\nDEPLOY_AUDIT_BYPASS=1 skips the audit for a push. The hook prints a warning and\nrecords the bypass in .git/invariants/bypass.log.",
    )
    .addHelpText("after", examples("invariants hook install", "invariants hook uninstall --global"));
  for (const [name, summary] of [
    ["install", "add the audit to the pre-push hook, keeping any existing hook"],
    ["uninstall", "remove the audit from the pre-push hook"],
  ] as const) {
    hook
      .command(name)
      .description(summary)
      .option("--global", "for all of this user's repositories")
      .addHelpText("after", examples(`invariants hook ${name}`, `invariants hook ${name} --global`))
      .action(async (flags) => (await import("./hook.js")).runHookChange(name, flags));
  }
  hook
    .command("run")
    .description("audit the release tags among the refs on stdin (the installed hook calls this)")
    .addArgument(new Argument("<remote>", "the remote's name, as git passes it"))
    .argument("[url]", "the remote's URL")
    .addHelpText("after", examples('invariants hook run -- "$@"'))
    .action(async (remote: string, url = remote) => (await import("./pre-push.js")).runPrePush(remote, url));
}
