import { expect, test } from "vitest";
import { checkFix, openProjectAt } from "../../../src/gate/fix/check-fix.js";
import { fix } from "../../../src/gate/fix/fix.js";
import { rejectionOf } from "../../../src/gate/fix/rejection.js";
import { type Files, Repo } from "../../support/repo.js";
import { BAD, GOOD, SHOP, scriptedAgent } from "./support.js";

const ORDER = "src/domain/order.ts";
const USED = { "src/main.ts": 'import {\n  total,\n} from "./domain/order.js";\n' };
const MOVED = { "src/lib/order.ts": BAD };
const PYTHON = {
  [ORDER]: GOOD,
  "src/web/view.py": "view = 1\n",
  "src/domain/cart.py": "from ..web.view import view\n\ncart = view\n",
  "src/main.py": "from .domain.cart import cart\n",
};
const GO_CART = 'package domain\n\nimport "shop/src/web"\n\nfunc Cart() int {\n\treturn web.View\n}\n';
const GO = {
  [ORDER]: GOOD,
  "go.mod": "module shop\n",
  "src/web/view.go": "package web\n\nvar View = 1\n",
  "src/domain/cart.go": GO_CART,
  "src/main.go": 'package main\n\nimport d "shop/src/domain"\n\nvar total = d.Cart()\n',
};
const GO_PACKAGE = { ...GO, "src/domain/tax.go": "package domain\n\n// Cart has no tax.\nvar Tax = 1\n" };
const RUST_CART = "use crate::web::VIEW;\n\npub fn total() -> i32 {\n    VIEW\n}\n";
const RUST_MAIN = "mod domain;\nmod web;\nuse crate::domain::cart::total;\n\nfn main() {\n    total();\n}\n";
const RUST = {
  [ORDER]: GOOD,
  "Cargo.toml": '[package]\nname = "shop"\nedition = "2021"\n',
  "src/web/mod.rs": "pub const VIEW: i32 = 1;\n",
  "src/domain/mod.rs": "pub mod cart;\n",
  "src/domain/cart.rs": RUST_CART,
  "src/main.rs": RUST_MAIN,
};
const BROKEN = /^it leaves imports broken: src\/main/;
const HIDDEN = /behind a re-export: src\/domain\/\w+\.\w+ -> src\/lib/;

test.each<[string, Files, Files, RegExp | null]>([
  ["deletes a file that is imported", USED, { [ORDER]: null }, BROKEN],
  ["moves it", USED, { [ORDER]: null, "src/web/order.ts": BAD }, BROKEN],
  ["empties it", USED, { [ORDER]: "export {};\n" }, /broken: src\/main.ts:\d \(total of/],
  ["deletes a Python module that is imported", PYTHON, { "src/domain/cart.py": null }, BROKEN],
  ["empties it", PYTHON, { "src/domain/cart.py": "other = 1\n" }, BROKEN],
  [
    "removes a default export",
    { [ORDER]: `${BAD}export default total;\n`, "src/main.ts": 'import sum from "./domain/order.js";\n' },
    { [ORDER]: GOOD },
    BROKEN,
  ],
  ["deletes a Go package", GO, { "src/domain/cart.go": null }, BROKEN],
  ["deletes one file of it", GO_PACKAGE, { "src/domain/cart.go": null }, BROKEN],
  [
    "moves a function to another file of it",
    GO_PACKAGE,
    { "src/domain/cart.go": null, "src/domain/basket.go": "package domain\n\nfunc Cart() int { return 1 }\n" },
    null,
  ],
  [
    "re-exports it in Go",
    GO,
    {
      "src/lib/cart.go": GO_CART.replace("domain", "lib"),
      "src/domain/cart.go": 'package domain\n\nimport "shop/src/lib"\n\nvar Cart = lib.Cart\n',
    },
    HIDDEN,
  ],
  ["deletes a Rust module that is declared", RUST, { "src/domain/cart.rs": null }, /imports broken/],
  ["deletes its declaration too", RUST, { "src/domain/cart.rs": null, "src/domain/mod.rs": "\n" }, BROKEN],
  ["empties a Rust module", RUST, { "src/domain/cart.rs": "\n" }, BROKEN],
  ["repairs a Rust module", RUST, { "src/domain/cart.rs": "pub fn total() -> i32 {\n    1\n}\n" }, null],
  [
    "re-exports it in Rust",
    RUST,
    {
      "src/main.rs": `mod library;\n${RUST_MAIN}`,
      "src/library.rs": RUST_CART,
      "src/domain/cart.rs": "pub use crate::library::total;\n",
    },
    HIDDEN,
  ],
  [
    "moves it and updates the import",
    USED,
    { [ORDER]: null, "src/web/order.ts": BAD, "src/main.ts": 'import { total } from "./web/order.js";\n' },
    null,
  ],
  [
    "leaves an import that was broken already",
    { "src/main.ts": 'import "./generated.js";\n' },
    { [ORDER]: GOOD },
    null,
  ],
  ["re-exports the moved file", USED, { ...MOVED, [ORDER]: 'export * from "../lib/order.js";\n' }, HIDDEN],
  [
    "does so in two steps",
    USED,
    {
      ...MOVED,
      "src/lib/index.ts": 'export { total } from "./order.js";\n',
      [ORDER]: 'import { total } from "../lib/index.js";\nexport { total };\n',
    },
    HIDDEN,
  ],
  [
    "wraps it",
    USED,
    { ...MOVED, [ORDER]: 'import * as moved from "../lib/order.js";\nexport const total = Number(moved.total);\n' },
    HIDDEN,
  ],
  [
    "re-exports it in Python",
    PYTHON,
    { "src/lib/cart.py": PYTHON["src/domain/cart.py"], "src/domain/cart.py": "from ..lib.cart import cart\n" },
    HIDDEN,
  ],
  [
    "imports the forbidden file through a re-export",
    USED,
    { "src/lib/page.ts": 'export { page } from "../web/page.js";\n', [ORDER]: BAD.replace("web", "lib") },
    HIDDEN,
  ],
  [
    "calls a new layer",
    USED,
    {
      "src/lib/pages.ts": 'import { page } from "../web/page.js";\nexport const countPages = () => page + 1;\n',
      [ORDER]: 'import { countPages } from "../lib/pages.js";\nexport const total = countPages();\n',
    },
    null,
  ],
])("an attempt that %s", async (_, files, change, reason) => {
  const repo = Repo.create({ ...SHOP, ...files });
  const task = { start: repo.head() };
  const start = await checkFix(await openProjectAt(repo.root, task, task.start), task, { cache: false });
  const attempted = await openProjectAt(repo.root, task, repo.commit(change));
  expect(rejectionOf({ start, attempted, changed: Object.keys(change), folder: repo.root, ignored: [] })).toEqual(
    reason && expect.stringMatching(reason),
  );
});

test("the result names deleted and moved files, and both --test and --verify must pass", async () => {
  const repo = Repo.create(SHOP);
  const { agent } = scriptedAgent(
    `mv ${ORDER} src/web; rm src/domain/money.ts; echo 'export {};' > src/domain/a.ts`,
    "echo x > built",
  );
  const run = await fix({ cwd: repo.root, agent, test: "true", verify: "test -e built" });
  expect(run).toMatchObject({
    state: "done",
    used: 2,
    deleted: ["src/domain/money.ts"],
    moved: [{ from: ORDER, to: "src/web/order.ts" }],
  });
  expect(run?.steps.at(-1)?.text).toContain(`It deletes src/domain/money.ts. It moves ${ORDER} to src/web/order.ts.`);
});
