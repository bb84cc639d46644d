import { describe, expect, test } from "vitest";
import { ImportGraph } from "../../../src/check/imports/graph.js";
import { Snapshot } from "../../../src/core/scope/snapshot.js";
import { violations } from "../exact/support.js";
import { edgesOf, emptyFiles, type Texts, targetsOf } from "./support.js";

const read = (code: string, files: Texts, path = "app/a.py") => targetsOf({ ...files, [path]: code }, path);
const doubtsOf = (code: string, files: Texts, path = "app/a.py") =>
  edgesOf({ ...files, [path]: code }, path).map(({ doubt }) => doubt);

test.each([
  ["pyproject.toml", '[tool.setuptools]\npackage-dir = { shop = "lib" }'],
  ["pyproject.toml", '[tool.setuptools.package-dir]\n"shop.web" = "lib/web"'],
  ["pyproject.toml", '[tool.poetry]\npackages = [{ include = "web", from = "lib", to = "shop" }]'],
  ["pyproject.toml", '[tool.hatch.build.targets.wheel.sources]\n"lib" = "shop"'],
  ["pyproject.toml", '[tool.hatch.build.force-include]\n"lib/web" = "shop/web"'],
  ["pyproject.toml", '[tool.scikit-build.wheel.packages]\nshop = "lib"'],
  ["setup.py", "setup(package_dir={\n  'other': 'x',\n  'shop': 'lib',\n})"],
  ["setup.cfg", "[options]\npackage_dir =\n    other = x\n    # ours\n    shop = lib\nzip_safe = no"],
  ["lib/pyproject.toml", '[project]\nname = "Shop"'],
])("a package is found under the name that %s gives its folder: %j", (manifest, text) => {
  const files = { ...emptyFiles("lib/__init__.py", "lib/web/__init__.py", "lib/web/views.py"), [manifest]: text };
  expect(read("from shop.web import views", files)).toEqual(["lib/web/views.py"]);
});

describe("a folder is on the search path", () => {
  const files = { "tools/code/__init__.py": "", "tools/code/billing.py": "" };
  const expectFound = (more: Texts, code = "") =>
    expect(read(`${code}\nimport billing`, { ...files, ...more })).toEqual(["tools/code/billing.py"]);

  test.each([
    ["pyproject.toml", '[tool.hatch.build]\nsources = ["tools/code"]'],
    ["pyproject.toml", '[tool.pdm.build]\npackage-dir = "tools/code"'],
    ["pyproject.toml", '[tool.uv.sources]\nx = { path = "tools/code", editable = true }'],
    ["pyproject.toml", '[tool.pytest.ini_options]\npythonpath = ". tools/code"'],
    ["pytest.ini", "[pytest]\npythonpath = . tools/code"],
    ["tox.ini", "[tox]\na = b\n[pytest]\npythonpath =\n  tools/code"],
    ["setup.cfg", "[options.packages.find]\nwhere = tools/code"],
    ["setup.py", 'setup(packages=find_packages("tools/code"))'],
    ["manage.py", 'sys.path.append("tools/code")'],
    ["conftest.py", 'sys.path.insert(0, os.path.join(os.path.dirname(__file__), "tools", "code"))'],
    ["site/settings.py", 'BASE = Path(__file__).resolve().parent.parent\nsys.path.append(str(BASE / "tools/code"))'],
  ])("by %s: %j", (path, text) => expectFound({ [path]: text }));

  test.each([
    'sys.path.insert(0, Path(__file__).parents[1].joinpath("tools", "code").as_posix())',
    'sys.path.append(os.path.dirname(os.path.abspath(__file__)) + "/../tools/code")',
    'HERE = dirname(__file__)\nsys.path[:0] = [f"{HERE}/../tools/code"]',
    'sys.path = [os.path.join(os.getcwd(), "tools/code")] + sys.path',
    'for name in ("x", "code"):\n  site.addsitedir(join(dirname(__file__), os.pardir, "tools", name))',
  ])("by the file itself: %j", (code) => expectFound({}, code));

  test("though the folder is a package that holds the importer", () => {
    const apps = { ...emptyFiles("apps/__init__.py", "apps/core/__init__.py"), "apps/web/__init__.py": "NAME = 1" };
    const manage = { "manage.py": 'import sys\nsys.path.append("apps")' };
    expect(read("from web import NAME", { ...apps, ...manage }, "apps/core/a.py")).toEqual(["apps/web/__init__.py"]);
  });
});

describe("a name that is on no known path", () => {
  const files = { "tools/billing.py": "def charge(): pass" };

  test("is a doubt when the repository has such a module", () => {
    expect(doubtsOf("from billing import charge", files)).toMatchObject([
      { cause: "alias", subject: "billing", within: ["tools/billing.py"] },
    ]);
  });

  test.each<[string, Texts]>([
    ["a list of requirements has it", { "requirements/base.txt": "django-billing>=1" }],
    ["a lock file has it", { "uv.lock": '[[package]]\nname = "billing"' }],
    ["the module lacks the imported name", { "tools/billing.py": "" }],
    ["the module wraps it", { "tools/billing.py": "from billing import charge" }],
  ])("is a package when %s", (_, more) => {
    expect(read("from billing import charge", { ...files, ...more })).toEqual(["package billing"]);
  });

  test("is a doubt when two folders have it equally", () => {
    const within = ["one/shop/db.py", "two/shop/db.py"];
    expect(doubtsOf("import shop.db", emptyFiles(...within))).toMatchObject([{ cause: "alias", within }]);
  });

  test("is settled by an alias", () => {
    const snapshot = Snapshot.fromFiles({ ...files, "a.py": "from billing import charge\nimport kit.billing" });
    const graph = new ImportGraph(snapshot, undefined, { billing: "tools/billing.py", kit: "tools" });
    expect(graph.importsOf("a.py").edges.map(({ kind, target, doubt }) => ({ kind, target, doubt }))).toEqual(
      Array(2).fill({ kind: "local", target: "tools/billing.py", doubt: undefined }),
    );
  });
});

test("a folder with no __init__.py does not take in the missing modules of an installed package", () => {
  const files = emptyFiles("docker/build.py", "shop/db.py");
  expect(read("import docker.types, shop.api_pb2", files)).toEqual(["package docker.types", "unresolved shop/api_pb2"]);
});

test("a repository whose root is the package is imported under any name but an installed package's", () => {
  const files = emptyFiles("__init__.py", "db/__init__.py", "db/models.py");
  expect(read("from shop.db import models\nfrom django.db import models\nimport shop.gone", files)).toEqual([
    "db/models.py",
    "package django.db",
    "package shop.gone",
  ]);
});

describe("the packages above an imported module", () => {
  const files = {
    "shop/__init__.py": "import flask",
    "shop/store/__init__.py": "import sqlalchemy\nimport shop.core.a",
    "shop/store/rows.py": "",
    "shop/core/a.py": "from ..store import rows\nimport shop.store.rows",
  };
  const scope = ["shop/core"];

  test("are followed, apart from those that hold the importer", async () => {
    expect(await violations(files, { forbid_packages: ["sqlalchemy", "flask"], transitive: true }, { scope })).toEqual([
      "shop/core/a.py:1 sqlalchemy",
      "shop/core/a.py:2 sqlalchemy",
    ]);
  });

  test("are not imports of their own, and make no cycle", async () => {
    const check = { only_imports: ["shop/store/rows.py"], no_cycles: true, transitive: true };
    expect(await violations(files, check, { scope })).toEqual([]);
  });
});
