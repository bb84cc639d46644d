import { expect, test } from "vitest";
import { parseBaseline } from "../../src/check/suppress/baseline.js";
import { parsePolicy } from "../../src/core/policy/load.js";
import { parseSpec } from "../../src/core/spec/load.js";

const SPEC = 'version = 1\n[[invariant]]\nid = "A"\nkind = "must"\nstatement = "It’s\u00A0so."\nscope = ["src"]\n';

test.each([
  [`\`\`\`toml\n${SPEC}\`\`\`\n`, 1, "Markdown code fence"],
  [`${SPEC}~~~`, 7, "Markdown code fence"],
  [`Here is your spec:\n\n\`\`\`toml\n${SPEC}\`\`\`\n`, 3, "Markdown code fence"],
  [`toml\n${SPEC}`, 1, "label of a Markdown code block"],
  [SPEC.replace("id =", "id\u00A0="), 3, "no-break space (U+00A0)"],
  [SPEC.replace("id =", "\u00A0\nid ="), 3, "no-break space (U+00A0)"],
  [SPEC.replace('"A"', '"A"\u202F'), 3, "no-break space (U+202F)"],
  [SPEC.replace("id =", "id\u3000="), 3, "unusual space (U+3000)"],
  [SPEC.replace("[[", "\u200B[["), 2, "zero-width character (U+200B)"],
  [SPEC.replace('"A"', '"A”'), 3, "curly quotes"],
  [SPEC.replace("id =", "id ＝"), 3, "full-width character"],
  [SPEC.replace('"A"', "&quot;A&quot;"), 3, "HTML entity"],
  [SPEC.replace('so."', 'so." x'), 5, "Check the quotes, commas and brackets"],
])("the error in the spec %j names its cause", async (text, line, cause) => {
  await expect(parseSpec(text, "spec")).rejects.toMatchObject({
    problems: [{ line, message: expect.stringContaining(cause) }],
  });
});

test("a policy and a baseline get the same advice", async () => {
  await expect(parsePolicy('```\nversion = 1\nreviewers = ["bot"]\n```')).rejects.toThrow("Markdown code fence");
  expect(() => parseBaseline('{\n"version":\u00A01, "findings": []}', "b")).toThrow(/b:2: .*no-break space/);
});

test("a zero-width character is dropped from a value, unless it may be meant", async () => {
  const scope = '["\u200Bsrc/\u2060web\uFEFF", "می\u200Cخ"]';
  const { invariants } = await parseSpec(SPEC.replace('["src"]', scope).replace("must", "must\u200B"), "spec");
  expect(invariants).toMatchObject([{ kind: "must", scope: ["src/web", "می\u200Cخ"] }]);
});
