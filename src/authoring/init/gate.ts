import schema from "../../../schemas/gate.schema.json" with { type: "json" };
import { parsePolicy } from "../../core/policy/load.js";
import { DEFAULT_TAGS, matchesRef, NO_MAINTAINERS, POLICY_PATH, splitLogins } from "../../core/policy/policy.js";
import { RULES_FOLDER } from "../../core/policy/rules.js";
import { InvalidFileError, UserError } from "../../util/errors.js";
import { tomlLines } from "../write-toml.js";
import type { Addition } from "./additions.js";
import type { RepositoryFacts } from "./facts.js";

const SCHEMA_NAME = "gate.schema.json";
const VERSION_TAGS = ["{,v}[0-9]*.[0-9]*"];

/** A gate policy that fits the repository's branch and tags. Each of the logins given may hold several. */
export async function policyFor(
  { forge, branch, tip, tags }: RepositoryFacts,
  logins: readonly string[],
  maintainerLogins: readonly string[] = [],
): Promise<Addition> {
  const [reviewers, maintainers] = [splitLogins(logins), splitLogins(maintainerLogins)];
  const latest = tags.find((tag) => matchesRef(VERSION_TAGS, tag));
  const isCalendar = latest !== undefined && matchesRef(DEFAULT_TAGS, latest);
  const text = [
    `#:schema ./${SCHEMA_NAME}`,
    "",
    ...tomlLines({ version: 1, forge, branch }),
    "",
    "# Whose approval counts.",
    ...tomlLines({ reviewers, approvals: 1 }),
    "",
    "# Who approves waivers and changes to the rules, and can overrule a reviewer.",
    ...(maintainers.length > 0 ? tomlLines({ maintainers }) : ['# maintainers = ["LOGIN"]']),
    "",
    "# The tags that are releases. Pushing one is what the hook audits.",
    ...tomlLines({ tags: isCalendar ? DEFAULT_TAGS : VERSION_TAGS }),
    ...(tip
      ? ["", "# History up to here came before the gate, and is not audited.", ...tomlLines({ baseline: tip })]
      : []),
    "",
  ].join("\n");
  await parsePolicy(text).catch((error: unknown) => {
    if (!(error instanceof InvalidFileError)) throw error;
    throw new UserError(
      `The gate policy would not be valid: ${error.problems.map(({ message }) => message).join(" ")}`,
    );
  });
  const unmatched = tags.length > 0 && latest === undefined;
  return {
    path: POLICY_PATH,
    text,
    companion: { path: `${RULES_FOLDER}/${SCHEMA_NAME}`, text: `${JSON.stringify(schema, null, 2)}\n` },
    next: [
      ...(unmatched ? [`None of your tags is a release by "tags" in ${POLICY_PATH}. Change it to fit them.`] : []),
      ...(maintainers.length === 0 ? [`Edit ${POLICY_PATH} before you commit it. ${NO_MAINTAINERS}`] : []),
      `Commit ${RULES_FOLDER}/ by itself: only then is the commit that adds the policy exempt from the audit.`,
    ],
  };
}
