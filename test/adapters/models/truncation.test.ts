import { expect, it } from "vitest";
import { isTokenCountTooLow, mayBeWindow } from "../../../src/adapters/models/truncation.js";

const chinese = (lines: number) => "// 计算订单总价并且在结账之前加上增值税以及运费和折扣\n".repeat(lines);
const code = (lines: number) => "const gross = total(cart) * rate;\n".repeat(lines);

it.each([
  ["half of 4,096 plus three", 2051, chinese(300)],
  ["half of 32,768 plus three", 16_387, chinese(2500)],
  ["half of 8,192 with 24 tokens kept", 4108, code(900)],
  ["half of 5,000 plus two", 2502, code(400)],
  ["too few tokens for Chinese", 2345, chinese(300)],
])("a count is suspect when it is %s", (_, reported, prompt) => {
  expect(mayBeWindow(reported, prompt)).toBe(true);
});

it.each([
  ["right for Chinese", 5432, chinese(300)],
  ["right for code", 3210, code(400)],
  ["not reported", 0, chinese(300)],
])("a count is trusted when it is %s", (_, reported, prompt) => {
  expect({ suspect: mayBeWindow(reported, prompt), tooLow: isTokenCountTooLow(reported, prompt) }).toEqual({
    suspect: false,
    tooLow: false,
  });
});
