import type { ForgeLocation } from "../../../adapters/forges/location.js";
import { normaliseLogins } from "../../../core/policy/policy.js";
import type { ResultStatus } from "../../../core/report/outcome.js";
import { inQueueOrder, type QueueEntry, queueOf } from "../../../gate/review/queue.js";
import { UserError } from "../../../util/errors.js";
import { count, oneLine } from "../../../util/text.js";
import { printJson } from "../../output.js";
import { printLine, printRows } from "../merge/rows.js";
import { type AccessFlags, connectWithToken, forgeTokensFromFlags, locationsOf, warn } from "./access.js";

interface Flags extends AccessFlags {
  reviewer?: string;
  format: "text" | "json";
}

const ROW_BY_STATE: Record<QueueEntry["state"], [ResultStatus, string]> = {
  new: ["warning", "not reviewed"],
  outdated: ["warning", "changed since its review"],
  undecided: ["undecided", "undecided"],
  dismissed: ["warning", "review dismissed"],
  "changes-requested": ["failed", "changes requested"],
  commented: ["skipped", "commented"],
  approved: ["passed", "approved"],
};

export async function runQueue(names: string[], flags: Flags): Promise<void> {
  const locations = await locationsOf(names, flags, "invariants queue");
  const tokens = forgeTokensFromFlags(locations, flags);
  const [given] = normaliseLogins([flags.reviewer ?? ""]);
  const unread: string[] = [];
  const read = async (location: ForgeLocation) => {
    try {
      const { forge } = await connectWithToken(location, tokens, flags);
      if (!given && !forge.hasToken) throw new UserError("There is no token. Name the reviewer with --reviewer.");
      return await queueOf(forge, given ?? (await forge.accounts.ownLogin()));
    } catch (error) {
      if (!(error instanceof UserError) || locations.length === 1) throw error;
      warn(`${location.slug}: ${error.message}`);
      unread.push(location.slug);
      return [];
    }
  };
  const entries = inQueueOrder((await Promise.all(locations.map(read))).flat());
  process.exitCode = unread.length > 0 ? 2 : 0;
  if (flags.format === "json") return printJson({ version: 1, pulls: entries.map(entryAsJson), unread });

  const widest = Math.max(...entries.map(({ state }) => ROW_BY_STATE[state][1].length));
  printRows(
    entries.map(({ repository, pull, state }) => ({
      status: ROW_BY_STATE[state][0],
      label: `${locations.length > 1 ? repository : ""}#${pull.number}`,
      text: `${ROW_BY_STATE[state][1].padEnd(widest)}  ${pull.isDraft ? "(draft) " : ""}${oneLine(pull.title)} · ${pull.author ?? "unknown"}`,
    })),
  );
  printLine(summaryOf(entries, unread));
}

function summaryOf(entries: readonly QueueEntry[], unread: readonly string[]): string {
  const unreadNote =
    unread.length > 0 ? ` ${count(unread.length, "repository", "repositories")} could not be read.` : "";
  if (entries.length === 0) return `No open pull request.${unreadNote}`;
  const reviewers = [...new Set(entries.map(({ reviewer }) => reviewer))].join(" or ");
  const waiting = entries.filter(({ isWaiting }) => isWaiting).length;
  return `${count(entries.length, "open pull request")}, ${waiting} waiting for ${reviewers}.${unreadNote}`;
}

function entryAsJson({ repository, pull, reviewer, state, isWaiting }: QueueEntry): object {
  const { number, title, url, author, base, head, isDraft } = pull;
  return { repository, number, title, url, author, base, head, draft: isDraft, reviewer, state, waiting: isWaiting };
}
