import { describe, expect, test } from "vitest";
import { emptyFiles, importsOf, type Texts, targetsOf } from "./support.js";

const SHOP = {
  ...emptyFiles(
    ...["__init__", "core/__init__", "core/money", "web/__init__", "web/views"].map((name) => `shop/${name}.py`),
  ),
  "shop/web/__init__.py": "a_name = 1",
  "shop/core/__init__.py": "from a import *",
};
const read = (code: string, files: Texts = SHOP, path = "shop/core/a.py") =>
  targetsOf({ ...files, [path]: code }, path);

describe("statements", () => {
  test.each([
    ["import shop.web.views as v", "shop/web/views.py"],
    ["from shop.web.views import a", "shop/web/views.py"],
    ["from shop.web import views", "shop/web/views.py"],
    ["from shop.web import (\n  views as v,  # why\n)", "shop/web/views.py"],
    ["from shop.web import a_name", "shop/web/__init__.py"],
    ["from shop.web import *", "shop/web/__init__.py"],
    ["from shop . web \\\n import views", "shop/web/views.py"],
    ["from . import money", "shop/core/money.py"],
    ["from . import a_name", "shop/core/__init__.py"],
    ["from .. import web", "shop/web/__init__.py"],
    ["from ..web.views import a", "shop/web/views.py"],
    ["class A:\n  def f(self):\n    try: import shop.web\n    except ImportError: pass", "shop/web/__init__.py"],
    ["from shop.web import api_pb2", "unresolved shop/web/api_pb2"],
    ["import shop.web.gone", "unresolved shop/web/gone"],
    ["from ..gone import a", "unresolved shop/gone"],
    ["from django.db import models", "package django.db"],
    ["import money", "unresolved money"],
    ['importlib.import_module("shop.web.views")', "shop/web/views.py"],
    ['__import__("shop" ".web")', "shop/web/__init__.py"],
    ['importlib.import_module(".views", package="shop.web")', "shop/web/views.py"],
    ['importlib.import_module("..web", __package__)', "shop/web/__init__.py"],
    ['importlib.import_module(f"shop.web.{name}")', "unresolved shop/web/*"],
  ])("%j leads to %s", (code, target) => expect(read(code)).toEqual([target]));

  test("one dot in __init__.py is that package", () => {
    expect(read("from . import views\nfrom ..core import money", SHOP, "shop/web/__init__.py")).toEqual([
      "shop/web/views.py",
      "shop/core/money.py",
    ]);
  });

  test("import_module is followed under another name", () => {
    expect(read('from importlib import import_module as load\nload("shop.web")')).toContain("shop/web/__init__.py");
  });

  test("comments and strings import nothing", () => {
    expect(read('"""\nimport os\n"""\n# import os\na = "import os"\nb = ""')).toEqual([]);
  });

  test("a computed name is warned of, and a syntax error is a problem", () => {
    expect(importsOf({ "a.py": "__import__(name)" }, "a.py").doubts).toHaveLength(1);
    for (const code of ["def f(:\nimport os", 'a = """\nimport os', "from os import (a,\nimport sys"]) {
      expect(importsOf({ "a.py": code }, "a.py").problem).toMatch(/syntax error/);
    }
  });

  test("recent syntax is read", () => {
    const code =
      'type A[T = int] = list[T]\ndef f[T](a: T): return f"{a["b"]!r:>{w}}", t"{a}"\ntry: import os\nexcept* A: pass';
    expect(read(`${code}\ntry: pass\nexcept A, B: pass\nmatch a:\n  case {"b": [*_]}: pass\n`)).toEqual(["package os"]);
  });
});

test.each([
  ["if TYPE_CHECKING:\n  import a\nelse:\n  import b", ["a (type)", "b"]],
  ["if typing.TYPE_CHECKING:\n  if x:\n    import a\nimport b", ["a (type)", "b"]],
  ["if not TYPE_CHECKING:\n  import a\nelse:\n  import b", ["a", "b (type)"]],
  ["if x:\n  import a\nelif (TYPE_CHECKING and y):\n  import b", ["a", "b (type)"]],
  ["if TYPE_CHECKING or x:\n  import a", ["a"]],
  ["from t import TYPE_CHECKING as TC\nif TC:\n  import a", ["t", "a (type)"]],
])("%j is type-only where it cannot run", (code, targets) => {
  expect(read(code)).toEqual(targets.map((target) => `package ${target}`));
});

describe("layouts", () => {
  test.each([
    ["src/", "src/shop/web/views.py", "tests/test_a.py", {}],
    ["no __init__.py", "shop/web/views.py", "shop/core/a.py", {}],
    ["src/ and no __init__.py", "api/src/shop/web/views.py", "api/src/shop/core/a.py", {}],
    ["a stray src/__init__.py", "src/shop/web/views.py", "src/shop/a.py", { "src/__init__.py": "" }],
    ["a sibling project", "libs/x/src/shop/web/views.py", "apps/y/a.py", { "libs/x/pyproject.toml": "" }],
    [
      "package-dir",
      "code/shop/web/views.py",
      "a.py",
      { "pyproject.toml": '[tool.setuptools.package-dir]\n"" = "code"' },
    ],
    ["setup.cfg", "code/shop/web/views.py", "a.py", { "setup.cfg": "[options]\npackage_dir =\n    = code" }],
  ])("%s", (_, file, from, more) => {
    expect(read("from shop.web import views", { [file]: "", ...more }, from)).toEqual([file]);
  });

  test("a namesake in the repository does not hide the standard library or an installed package", () => {
    const files = emptyFiles("shop/email/send.py", "shop/logging.py", "docker/build.py");
    expect(read("import email.utils, logging, docker, redis", files, "shop/core/redis.py")).toEqual(
      ["email.utils", "logging", "docker", "redis"].map((name) => `package ${name}`),
    );
  });

  test("of two projects with one package name, the importer's own wins", () => {
    const files = emptyFiles("one/app/__init__.py", "one/app/db.py", "two/app/__init__.py", "two/app/db.py");
    expect(read("import app.db", files, "two/app/a.py")).toEqual(["two/app/db.py"]);
  });
});
