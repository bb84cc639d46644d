import fc from "fast-check";
import { expect, test } from "vitest";
import { markdownBlock, markdownCode, markdownText } from "../../src/util/markdown.js";
import { oneLine, printable } from "../../src/util/text.js";
import { htmlOf, tagsOf } from "./parsers.js";
import { awkwardText, SEEDED } from "./reports.js";

const ENTITIES: Record<string, string> = { "&amp;": "&", "&lt;": "<", "&gt;": ">", "&quot;": '"' };
const someText = awkwardText.filter((text) => oneLine(text) !== "");
const CHECKS = { ...SEEDED, numRuns: 150 };

/** What a reader sees. */
function shownBy(html: string): string {
  return html.replace(/<[^>]*>|\u2060/g, "").replace(/&\w+;/g, (entity) => ENTITIES[entity] ?? entity);
}

const TABLE = ["table", "thead", "tr", "th"];

test.each([
  ["a paragraph", (text: string) => markdownText(text), ["p"]],
  ["a heading", (text: string) => `## ${markdownText(text)}`, ["h2"]],
  ["a list item", (text: string) => `- ${markdownText(text)}`, ["ul", "li"]],
  ["a cell", (text: string) => `| ${markdownText(text)} |\n| - |`, TABLE],
  ["inline code", (text: string) => markdownCode(text), ["p", "code"]],
  ["code in a cell", (text: string) => `| ${markdownCode(text, { inTable: true })} |\n| - |`, [...TABLE, "code"]],
])("any text reads as it was written in %s", (_, write, tags) => {
  fc.assert(
    fc.property(someText, (text) => {
      const html = htmlOf(write(text));
      expect(tagsOf(html)).toEqual(tags);
      expect(shownBy(html).trim()).toBe(printable(oneLine(text)));
    }),
    CHECKS,
  );
});

test("no text closes its block", () => {
  fc.assert(
    fc.property(someText, (text) => {
      expect(tagsOf(htmlOf(`${markdownBlock(text)}\n\nafter`))).toEqual(["pre", "code", "p"]);
    }),
    CHECKS,
  );
});

test.each(["@name", "#12", "!12", "%12", "&12", "GH-12", "a::link::b", ":white_check_mark:", "[[page]]"])(
  "%s is broken up, so that a forge finds no reference in it",
  (text) => {
    const html = htmlOf(markdownText(`see ${text}`));
    expect(html).toContain("\u2060");
    expect(shownBy(html)).toBe(`see ${text}`);
  },
);

test("no line starts a quick action", () => {
  expect(markdownText("\n/close\n/merge")).toBe("\\/close /merge");
});
