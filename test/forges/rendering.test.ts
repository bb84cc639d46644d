// The review as the forge's own pages show it.
import { expect, test } from "vitest";
import { BAD_IMPORT, LAYERS, PRICES } from "../gate/review/reviewed-repo.js";
import { invariants } from "../support/cli.js";
import { modelFor } from "../support/model.js";
import { specFile } from "../support/spec.js";
import { Project } from "./project.js";

const MARKUP = [
  "@lead #1 !1 acme/shop#1 :tada: **bold** _slanted_ ~~struck~~ `code` $x^2$ \\(y\\) a|b &amp;",
  "<b>tag</b> <!-- comment --> [link](/lead) ![image](/lead.png) [[wiki]] [^note]",
  "https://example.com www.example.com lead@example.com",
].join(" ");
const QUOTE = "'</code>`@lead`|<b>tag</b>'";
const ODD_PATH = "src/domain/[id] @lead `cart` #1.ts";

const ENTITIES: Record<string, string> = { lt: "<", gt: ">", amp: "&", "#39": "'", "#34": '"' };
const textOf = (html: string) =>
  html
    .replace(/<[^>]*>|\u2060/g, "")
    .replace(/&(lt|gt|amp|#39|#34);/g, (whole, name: string) => ENTITIES[name] ?? whole);

/** The HTML of each rendered comment. The page keeps the source of each after it, for the editor. */
const commentsIn = (page: string) =>
  [...page.matchAll(/<div class="render-content markup[^>]*>(.*?)<div id="[^"]*-raw"/gs)].map(([, html = ""]) => html);

test("the record is hidden, users' text stays text, and each comment is on its line", async () => {
  const rules = specFile([{ ...LAYERS, statement: MARKUP }, PRICES]);
  // Pages take no token.
  const project = await Project.create(rules, { private: false });
  const change = {
    [ODD_PATH]: `// One\n// Two\n${BAD_IMPORT}`,
    "src/web/page.ts": `export const page = 1;\nexport const label = ${QUOTE};\n`,
  };
  project.branch("cart", [change]);
  await project.open("cart");
  const evidence = [{ path: "src/web/page.ts", line: 2, quote: QUOTE, note: MARKUP }];
  const model = await modelFor(() => ({
    results: [{ id: PRICES.id, evidence, rationale: MARKUP, grade: "fail" }],
    summary: MARKUP,
  }));
  const { cwd, env } = project.as("review");
  expect(await invariants(["review", "1"], { cwd, env: { ...model.env, ...env } })).toMatchObject({ code: 1 });

  const page = async (path: string) => (await fetch(`${project.url}/pulls/1${path}`)).text();
  const comments = commentsIn(await page("")).filter((html) => textOf(html).includes("-001"));
  expect(comments).toHaveLength(3);
  for (const html of comments) {
    expect(textOf(html)).toContain(MARKUP);
    expect(textOf(html)).not.toContain("invariant-gate:");
    // The report's own links lead to commits.
    expect(html).not.toMatch(
      /<a (?!href="[^"]*\/commit\/)|<(img|b|em|del)\b|class="[^"]*(math|mention)|aria-label="party/,
    );
  }
  expect(textOf(comments[0] ?? "")).toContain(ODD_PATH);
  expect(textOf(comments[0] ?? "")).toContain(QUOTE);

  // On the page of changes, a conversation is the row that follows its line.
  const rows = (await page("/files")).split(/<tr\b/);
  const commented = rows.flatMap((row, index) =>
    row.includes("conversation-holder") ? [textOf(`<${rows[index - 1]}`).trim()] : [],
  );
  expect(commented).toEqual([BAD_IMPORT.trim(), `export const label = ${QUOTE};`]);
  expect(await project.api("lead", "GET /notifications")).not.toContainEqual(expect.objectContaining({ unread: true }));
});
