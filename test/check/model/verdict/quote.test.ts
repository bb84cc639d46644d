import { expect, it } from "vitest";
import { locateQuote } from "../../../../src/check/model/verdict/quote.js";

const TEXT = "let a = 1;\nif (a) {\n\tpay(a,   2);\n}\nlet a = 1;\n";

it.each([
  ["on its line", "pay(a,   2)", 3, { line: 3, quote: "pay(a,   2)" }],
  ["on another line", "if (a)", 40, { line: 2, quote: "if (a)" }],
  ["at the nearest of its copies", "let a = 1;", 4, { line: 5, quote: "let a = 1;" }],
  ["with other white space", "  pay(a, 2); ", 3, { line: 3, quote: "pay(a,   2);" }],
  ["over several lines", "if (a) {\n  pay(a, 2);", 2, { line: 2, quote: "if (a) {\n\tpay(a,   2);" }],
  ["that starts above the cited line", "if (a) {\n  pay(a, 2);", 3, { line: 3, quote: "pay(a,   2);" }],
  ["with the prompt's line number", "2|if (a) {", 2, { line: 2, quote: "if (a) {" }],
  ["that is invented", "pay(a, 3)", 3, null],
  ["with an invented tail", "if (a) { refund()", 2, null],
  ["in another case", "PAY(a", 3, null],
  ["that is blank", " \n", 1, null],
  ["of bare punctuation from another line", "}", 1, null],
])("locates a quote %s", (_, quote, line, expected) => {
  expect(locateQuote(TEXT, quote, line)).toEqual(expected);
});
