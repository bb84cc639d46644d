import { oneLine, printable } from "./words.js";

const WORD_JOINER = "\u2060";

/**
 * Untrusted text for a line or a table cell of Markdown. It cannot start markup, HTML or a GitLab quick action,
 * mention a person, refer to an issue or become a link.
 */
export function markdownText(text: string): string {
  return printable(oneLine(text))
    .replace(/[\\`*_[\]|~$]|^[-+=/#]|(?<=^\d+)[.)]/g, "\\$&")
    .replace(/[@#!](?=[\w\\"])|:(?=\/\/)|www(?=\.)/gi, `$&${WORD_JOINER}`)
    .replaceAll("&", "&amp;")
    .replaceAll("<", "&lt;")
    .replaceAll(">", "&gt;");
}

/** Untrusted text as inline code. In a table, pass `inTable`, since a bar ends a cell even inside code. */
export function markdownCode(text: string, { inTable = false } = {}): string {
  const code = printable(oneLine(text));
  const ticks = "`".repeat(longestTickRun(code) + 1);
  const padding = code === "" || /^`|`$/.test(code) ? " " : "";
  return `${ticks}${padding}${inTable ? code.replace(/\\*\|/g, "\\|") : code}${padding}${ticks}`;
}

/** Untrusted text as a fenced block that it cannot close. */
export function markdownBlock(text: string): string {
  const fence = "`".repeat(Math.max(3, longestTickRun(text) + 1));
  return `${fence}\n${printable(text)}\n${fence}`;
}

function longestTickRun(text: string): number {
  return (text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 0);
}
