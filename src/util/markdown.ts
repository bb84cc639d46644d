import { oneLine, printable } from "./text.js";

const WORD_JOINER = "\u2060";
// Forges find these after the Markdown is parsed, where a backslash no longer helps: a mention or an address, an
// issue, a milestone or an epic, a link, Gitea's [[link]], and an :emoji:, which `a::link::b` would otherwise hold.
const BEFORE_REFERENCE =
  /@(?=\S)|[#!](?=[\w\\"])|[%&](?=\d)|\bGH-(?=\d)|:(?=\/\/)|www(?=\.)|:(?=[\w\\+-]+:)|\[(?=\\\[)/gi;

/**
 * Untrusted text for a line or a table cell of Markdown. It cannot start markup, HTML or a GitLab quick action,
 * mention a person, refer to an issue or become a link.
 */
export function markdownText(text: string): string {
  return printable(oneLine(text))
    .replace(/[\\`*_[\]|~$]|^[-+=/#:]|#$|(?<=^\d+)[.)]/g, "\\$&")
    .replace(BEFORE_REFERENCE, `$&${WORD_JOINER}`)
    .replaceAll("&", "&amp;")
    .replaceAll("<", "&lt;")
    .replaceAll(">", "&gt;");
}

/** Untrusted text as inline code. In a table, pass `inTable`, since a bar ends a cell even inside code. */
export function markdownCode(text: string, { inTable = false } = {}): string {
  const code = printable(oneLine(text));
  const ticks = "`".repeat(longestTickRun(code) + 1);
  const padding = code === "" || /^`|`$/.test(code) ? " " : "";
  // Parsers disagree on whether `\\|` ends a cell, so a backslash of the text is kept apart from ours.
  const cell = code.replaceAll("\\|", `\\${WORD_JOINER}|`).replaceAll("|", "\\|");
  return `${ticks}${padding}${inTable ? cell : code}${padding}${ticks}`;
}

/** Untrusted text as a fenced block that it cannot close. */
export function markdownBlock(text: string): string {
  const fence = "`".repeat(Math.max(3, longestTickRun(text) + 1));
  return `${fence}\n${printable(text.replaceAll("\r\n", "\n"))}\n${fence}`;
}

function longestTickRun(text: string): number {
  return (text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 0);
}
