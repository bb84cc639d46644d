// The differences in spelling that the docs say do not matter, in each language.
import { expect, test, vi } from "vitest";
import { load } from "../../../src/check/imports/load.js";
import { decide, violations } from "./support.js";

const go = (body: string) => `package a\nfunc f() { ${body} }`;
const rs = (body: string) => `fn f() { ${body} }`;

test.each([
  ["a.ts", 'f("a")', "f(`a`)"],
  ["a.ts", "f(`a`)", "f('a')"],
  ["a.ts", 'f("a", "b")', `f('a', "b")`],
  ["a.ts", `f("it's")`, `f('it\\'s')`],
  ["a.ts", "f($A)", "f(a,\n)"],
  ["a.ts", "f($A)", "f(/* c */ a)"],
  ["a.ts", "f($A)", "f(a /* c */)"],
  ["a.ts", "f($A, $B)", "f(a, // c\n b)"],
  ["a.ts", "a.b($$$)", "a // c\n .b()"],
  ["a.ts", "a.b($$$)", "a /* c */ .b /* d */ ()"],
  ["a.ts", "f()", "f(/* c */)"],
  ["a.ts", "f(/* c */ a)", "f(a)"],
  ["a.ts", "f(a,)", "f(a)"],
  ["a.ts", "a.b.c.d", "a?.b.c?.d"],
  ["a.ts", "a[$K]", "a?.[k]"],
  ["a.ts", "a.b($$$)", "a?.b?.()"],
  ["a.ts", 'a.b("c")', "a?.b<T>('c')"],
  ["a.ts", "new A($$$)", "new A<T>(1)"],
  ["a.tsx", "f($A)", "f<T>(a)"],
  ["a.ts", "f($A)", "f?.<T>(a)"],
  ["a.ts", "a.b", "a!.b"],
  ["a.ts", "f($$$, a)", "f(a)"],
  ["a.ts", "f(a, $$$, b)", "f(a, b)"],
  ["a.ts", "f({$$$, a: 1, $$$})", "f({a: 1})"],
  ["a.ts", "f({$$$, a: 1, $$$})", "f({b, a: 1, c})"],
  ["a.ts", "f($$$, g($X), $$$)", "f(g(), g(1))"],
  ["a.ts", "f($A)", "f(...a)"],
  ["a.ts", "catch ($E) {}", "try {} catch (e) { /* c */ }"],
  ["a.ts", "import $A from 'x';", 'import a from "x"'],
  ["a.ts", "import { $$$ } from 'x'", 'import {a,b,} from "x";'],
  ["a.tsx", '<a target="_blank" $$$ />', "<a target='_blank' />"],
  ["a.tsx", 'target="_blank"', "<a target='_blank' />"],
  ["a.ts", "// @ts-ignore", "//@ts-ignore why"],
  ["a.ts", "/* eslint-disable */", "/* eslint-disable */"],
  ["a.ts", "$A.innerHTML", "a?.innerHTML"],
  ["a.ts", "x => $B", "f((x) => 1)"],
  ["a.js", "f($A)", "f(<a/>)"],
  ["a.ts", "if ($A) { $$$ }", "if (a) {}"],
  ["a.ts", "$f.b", "$f.b"],
  ["a.ts", `f("$A")`, "f('x')"],
  ["a.ts", "new Date()", "new Date"],
  ["a.ts", "import($A)", "import('x')"],
  ["a.ts", "export default $A", "export default f()"],
  ["a.py", 'f("a")', "f('''a''')"],
  ["a.py", 'f("a")', 'f(r"a")'],
  ["a.py", 'f("a", "b")', `f('a', "b")`],
  ["a.py", "f($A)", "f(a for a in b)"],
  ["a.py", "f($$$)", "f(a for a in b)"],
  ["a.py", "f($A, $$$)", "f(a for a in b)"],
  ["a.py", "f($A)", "f(\n a,\n)"],
  ["a.py", "f($A)", "f( # c\n a # d\n)"],
  ["a.py", "f()", "f( # c\n)"],
  ["a.py", "a.b($$$)", "a \\\n .b()"],
  ["a.py", "a.b($$$)", "(a # c\n .b())"],
  ["a.py", "f($A)", "f(a=1)"],
  ["a.py", "f($A)", "f(*a)"],
  ["a.py", "f($$$, shell=True, $$$)", "f(a, shell=True)"],
  ["a.py", "f($$$, shell=True, $$$)", "f(a, b=1, shell = True, c=2)"],
  ["a.py", "f($$$, shell=True)", "f(a, b=1, shell=True,)"],
  ["a.py", "Box($$$)", "Box[int](1)"],
  ["a.py", "from a import b", "from a import (b)"],
  ["a.py", "from a import b", "from a import (\n b,\n)"],
  ["a.py", "from a import b", "from a import \\\n b"],
  ["a.py", "DEBUG = True", "DEBUG = \\\n True"],
  ["a.py", "f($A)", "a = \\\n f(b)"],
  ["a.py", "from a import $$$", "from a import (b, c)"],
  ["a.py", "# type: ignore", "a = 1 #type: ignore[x]"],
  ["a.py", "#noqa", "a = 1 # noqa"],
  ["a.py", "except: $$$", "try:\n a\nexcept:\n b\n c"],
  ["a.py", "except $E: pass", "try:\n a\nexcept E:\n # c\n pass"],
  ["a.py", "datetime.now()", "f(datetime.now( ))"],
  ["a.py", "os.environ[$K]", "os.environ['a'] = 1"],
  ["a.py", "print($$$)", "print()"],
  ["a.py", "assert $A", "assert(a)"],
  ["a.py", "$A.b", "x: a.b = 1"],
  ["a.py", "typing.Any", "def f(a: list[typing.Any]): pass"],
  ["a.py", "List[$T]", "def f(a: List[int]): pass"],
  ["a.py", "Any", "def f(a: Any): pass"],
  ["a.py", "def $F($$$): $$$", "def f(a):\n b\n c"],
  ["a.go", 'f("a")', go("f(`a`)")],
  ["a.go", "f(`a`)", go('f("a")')],
  ["a.go", "g($A)", go("g[int](a)")],
  ["a.go", "g($$$)", go("g[int, string](a, b)")],
  ["a.go", "p.G($A)", go("x := p.G[[]int](a)")],
  ["a.go", "p.G($$$)", go("p.G[int]()")],
  ["a.go", "g($A)", go("g(\na,\n)")],
  ["a.go", "g($A)", go("g(/* c */ a /* d */)")],
  ["a.go", "g($A)", go("g(a...)")],
  ["a.go", "g($$$)", go("g(a, b...)")],
  ["a.go", "g($A, $$$)", go("g(a)")],
  ["a.go", "g($A, $$$)", go("g(a, b, c)")],
  ["a.go", "a.B()", go("a. // c\nB()")],
  ["a.go", "//nolint", go("g() // nolint:x\n")],
  ["a.go", "//go:embed $F", "package a\n//go:embed a\nvar a string"],
  ["a.go", "new($T)", go("a := new(b)")],
  ["a.go", "make($$$)", go("a := make([]b, 1)")],
  ["a.go", "http.Client{$$$}", go("a := &http.Client{A: 1,\n}")],
  ["a.go", 'import "C"', 'package a\nimport (\n"C"\n)'],
  ["a.go", '"unsafe"', 'package a\nimport "unsafe"'],
  ["a.go", "any", "package a\nvar a any"],
  ["a.go", "_ = $A", go("_ = g()")],
  ["a.go", "defer $A", go("defer g()")],
  ["a.rs", 'g("a")', rs('g(r"a")')],
  ["a.rs", 'g("a")', rs('g(r#"a"#)')],
  ["a.rs", 'm!("a")', rs('m!(r"a")')],
  ["a.rs", "$A.g()", rs("a.g::<u8>()")],
  ["a.rs", "Vec::new()", rs("Vec::<u8>::new()")],
  ["a.rs", "$A.g().h()", rs("a.g::<u8>().h::<u8>()")],
  ["a.rs", "g($A)", rs("g(a,)")],
  ["a.rs", "g($A)", rs("g(/* c */ a /* d */)")],
  ["a.rs", "$A.unwrap()", rs("a // c\n.unwrap()")],
  ["a.rs", "$A.unwrap()", rs("a.unwrap(/* c */)")],
  ["a.rs", "g($A, $$$)", rs("g(a)")],
  ["a.rs", "m!($A, $$$)", rs("m!(a)")],
  ["a.rs", "m!($A)", rs("m!(a,)")],
  ["a.rs", "m!()", rs("m!(/* c */)")],
  ["a.rs", "Instant::now()", rs("std::time::Instant::now()")],
  ["a.rs", "// SAFETY", rs("//SAFETY: a\n")],
  ["a.rs", "$A.g()", rs("m!(a.g::<u8>())")],
  ["a.rs", 'g("a")', rs('m!(g(r"a"))')],
  ["a.rs", "#[allow($A)]", "#[allow(clippy::all)] fn f() {}"],
  ["a.rs", "$A as $T", rs("a as u8")],
  ["a.rs", "Box<dyn $T>", "fn f(a: Box<dyn E>) {}"],
  ["a.rs", "Instant::now()", rs("m!(std::time::Instant::now())")],
])("%s: %s matches once in %j", async (path, pattern, code) => {
  expect(await violations({ [path]: code }, { forbid_patterns: [pattern] })).toHaveLength(1);
});

test.each([
  ["a.ts", "a?.b", "a.b"],
  ["a.ts", "f<any>($A)", "f<string>(a)"],
  ["a.ts", 'f("a")', "f(`a$" + "{b}`); f`a`"],
  ["a.ts", "// @ts-ignore", "/* @ts-ignore */"],
  ["a.ts", "process.env.$NAME", 'process.env["HOME"]'],
  ["a.py", 'f("a")', 'f(b"a")'],
  ["a.py", 'f("\\n")', 'f(r"\\n")'],
  ["a.py", "f($A, $B)", "f(a for a in b)"],
  ["a.py", "datetime.now()", "datetime.datetime.now()"],
  ["a.go", 'import "C"', go('g("C")')],
  ["a.rs", 'g("a")', `#[test] fn t() { ${'h(r####"x"####); '.repeat(9)} }\n#[test] fn u() { g(r"a") }`],
])("%s: %s does not match %j", async (path, pattern, code) => {
  expect(await violations({ [path]: code, "b.rs": "fn f() {}" }, { forbid_patterns: [pattern] })).toEqual([]);
});

test("a match in simplified code is reported at its own line", async () => {
  const code = "from a import (\n  b, # c\n)\nf( # d\n  'x')\nf(r'x')";
  const found = await violations({ "a.py": code }, { forbid_patterns: ['f("x")', "from a import b"] });
  expect(found).toEqual(["a.py:1", "a.py:4", "a.py:6"]);
});

test("macros that are nested too deeply to search name their file", async () => {
  const code = rs(`${"m!(".repeat(100)}g()${")".repeat(100)}`);
  expect(await decide({ "a.rs": code }, { forbid_patterns: ["g()"] })).toMatchObject({
    grade: "error",
    rationale: expect.stringContaining("a.rs is nested too deeply"),
  });
});

test("a failure of the parser names the file", async () => {
  const parse = vi.spyOn(load("@ast-grep/napi"), "parse").mockImplementation(() => {
    throw new Error("tree unavailable");
  });
  const verdict = await decide({ "a.py": "import os" }, { forbid_packages: ["os"] }).finally(() => parse.mockRestore());
  expect(verdict).toMatchObject({ grade: "error", rationale: expect.stringMatching(/^a\.py .*tree unavailable/) });
});
