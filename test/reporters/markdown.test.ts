import fc from "fast-check";
import { expect, test } from "vitest";
import { renderMarkdown, renderMarkdownWithin } from "../../src/reporters/markdown.js";
import { htmlOf, tagsOf } from "./parsers.js";
import { awkwardReport, EVERYTHING, failed, finding, reportOf, SEEDED, undecided } from "./reports.js";

test("the verdict and a table come first, then a section for all that did not pass", () => {
  expect(renderMarkdown(EVERYTHING)).toMatchInlineSnapshot(`
    "## ❌ Invariants: Failed

    8 invariants: 3 passed, 1 failed, 1 failed as a warning, 2 undecided, 1 skipped; 2 findings suppressed.

    | Invariant | Result | Statement | Basis |
    | --- | --- | --- | --- |
    | \`PLAIN\` | ✅ passed | Prices are computed in one place. | judged by a model · cached · read 2 files (900 B) |
    | \`PERMIT\` | ✅ allowed | Handlers may format amounts. | a permission |
    | \`OVERRULED\` | ✅ passed | Prices are computed in one place. | judged by a model · an agent explored 1 file (2 KB) and chose what to read · fail not confirmed by large · 1 finding suppressed by the baseline · 1 finding suppressed inline |
    | \`BROKEN\` | ❌ failed, 2 new findings, 1 inherited, incomplete | Prices are computed in one place. | judged by a model · read 2 files (1.7 MB) in 9 parts · votes: 1 pass, 2 fail · confirmed by large |
    | \`SOFT\` | ⚠️ warning, 1 new finding | The domain avoids the web. | decided exactly |
    | \`UNKNOWN-1\` | ❓ undecided | Prices are computed in one place. |  |
    | \`RESTING\` | ➖ skipped | Prices are computed in one place. | nothing in scope changed |
    | \`UNKNOWN-2\` | ❓ undecided, as a warning | Prices are computed in one place. |  |

    ### ❌ \`BROKEN\`: failed, 2 new findings, 1 inherited, incomplete

    > Prices are computed in one place.

    A handler computes a price.

    There may be more findings. Part 4 timed out.

    - \`src/cart.ts:3\`: (new) adds tax
      \`\`\`
      total * 1.2
      \`\`\`
    - \`docs/prices.md\`: (new, missing file) prices are not documented
    - \`src/old.ts:3\`: (inherited) adds tax
      \`\`\`
      total * 1.2
      \`\`\`

    ### ⚠️ \`SOFT\`: warning, 1 new finding

    > The domain avoids the web.

    1 import.

    - \`src/a.ts:1\`: (new) reaches src/web.ts
      Through \`src/a.ts -> src/b.ts -> src/web.ts\`
      \`\`\`
      import "./b.js";
      \`\`\`

    ### ❓ \`UNKNOWN-1\`, \`UNKNOWN-2\`: undecided

    The model did not answer.

    ### Notes

    - ⚠️ PLAIN: "lib/\\*\\*" matches nothing.
    - Not sent (likely secret): .env
    - Not sent (binary): logo.png

    Invariants of shop · shard 1/2 · changes since aaaaaaaaaaaa · rules from bbbbbbbbbbbb · 3 files read by a model · 1 verdict cached · 12 requests (450,000 tokens in, 3,000 out)
    "
  `);
});

test("verbose adds a section for each pass", () => {
  const markdown = renderMarkdown(EVERYTHING, { verbose: true });
  expect(markdown).toContain("### ✅ `PLAIN`: passed");
  expect(markdown).toContain("- `src/cart.ts:9`: suppressed, ignored: agreed with finance");
});

test("users' text adds no heading, cell, link or HTML", () => {
  fc.assert(
    fc.property(awkwardReport, (report) => {
      const tags = tagsOf(htmlOf(renderMarkdown(report, { verbose: true })));
      const known = /^(h2|h3|p|table|thead|tbody|tr|th|td|code|pre|blockquote|ul|li)$/;
      expect(tags.filter((tag) => !known.test(tag))).toEqual([]);
      expect(tags.filter((tag) => /^(h2|h3|tr)$/.test(tag)).join(" ")).toBe("h2 tr tr tr h3 h3 h3");
    }),
    SEEDED,
  );
});

const findings = Array.from({ length: 500 }, (_, index) => finding({ line: index + 1, note: "税を加える" }));
const LARGE = reportOf([failed("MANY", findings), failed("FEW"), undecided("UNKNOWN")]);

test("within a limit, the longest lists give way and say so", () => {
  const markdown = renderMarkdownWithin(5000, LARGE);
  expect(Buffer.byteLength(markdown)).toBeLessThanOrEqual(5000);
  expect(markdown).toMatch(/\d+ more findings did not fit here.*adds tax.*The model did not answer/s);
  expect(renderMarkdownWithin(1e6, LARGE)).toBe(renderMarkdown(LARGE));
});

test.each([600, 200])("within %i bytes, the verdict remains", (limit) => {
  const markdown = renderMarkdownWithin(limit, LARGE);
  expect(Buffer.byteLength(markdown)).toBeLessThanOrEqual(limit);
  expect(markdown).toMatch(/Failed.*2 failed, 1 undecided.*do not fit/s);
});
