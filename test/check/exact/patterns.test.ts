import { expect, test } from "vitest";
import { decide, violations } from "./support.js";

const inGo = (body: string) => `package a; func f() { ${body} }`;

test.each([
  ["a.ts", "process.env.$NAME", "const a = process\n  .env.HOME as string"],
  ["a.tsx", "process.env.$NAME", "const a = <p>{process.env.HOME}</p>"],
  ["a.js", "<Old $$$ />", "const a = <Old b={1} />"],
  ["a.vue", "console.log($$$)", "<script>console.log(1, 2)</script>"],
  ["a.ts", "Buffer", "Buffer.from(a)"],
  ["a.ts", "Buffer", "let a: Buffer"],
  ["a.ts", "Buffer", "f({ Buffer })"],
  ["a.ts", "$A as any", "f(a as any)"],
  ["a.ts", 'emit("x")', "emit('x')"],
  ["a.ts", "throw $E", "function f() { throw new Error(); }"],
  ["a.ts", "class $A extends Base { $$$ }", "export class A extends Base { b() {} }"],
  ["a.ts", "function $F($$$) { $$$ }", "function f(a) { return a }"],
  ["a.ts", "@Injectable()", "@Injectable() class A {}"],
  ["a.tsx", "dangerouslySetInnerHTML={$A}", "const a = <p dangerouslySetInnerHTML={b} />"],
  ["a.ts", "componentWillMount() { $$$ }", "class A { componentWillMount() { b() } }"],
  ["a.ts", "import $A from 'x'", 'import a from "x";'],
  ["a.ts", "new Date()", "f(new Date())"],
  ["a.ts", "catch ($E) {}", "try { a() } catch (b) {}"],
  ["a.ts", "any", "let a: any"],
  ["a.py", "shell=True", "run(a, shell=True)"],
  ["a.go", "InsecureSkipVerify: true", inGo("g(tls.Config{InsecureSkipVerify: true})")],
  ["a.go", "interface{}", "package a; func f(a interface{}) {}"],
  ["a.go", "$A, _ := $B", inGo("a, _ := g()")],
  ["a.rs", "#[allow($$$)]", "#[allow(unused)] fn f() {}"],
  ["a.rs", "static mut $A: $T = $V;", "static mut A: u8 = 1;"],
  ["a.ts", "process.env.$NAME", "process.env?.HOME"],
  ["a.ts", "axios.get($$$)", "await axios.get<A, B>(url)"],
  ["a.ts", "console.log($A);", "const f = () => console.log(1)"],
  [
    "a.ts",
    "$A as any",
    "const a: { <A>(a: A): A } = b as any\ninterface I<in out A> {\n<B>(b: B): any\n<C>(c: C): Class\n}",
  ],
  ["a.rs", "dbg!($A)", "fn f() { dbg!(a.b()); }"],
  ["a.rs", "transmute($A)", "fn f() { transmute::<A, B>(a) }"],
  ["a.ts", "debugger", "if (a) { debugger; }"],
  ["a.py", "os.environ[$K]", 'a = f"{os.environ[k]}"'],
  ["a.py", "print($$$)", "def f(): print(1, end='')"],
  ["a.py", "from $M import *", "from os import *"],
  ["a.py", "@login_required", "@login_required\ndef f(): pass"],
  ["a.rs", "$A.unwrap()", "fn f() { let a = b().unwrap(); }"],
  ["a.rs", "$A.unwrap()", 'fn f() { println!("{}", vec![b.unwrap(); 2]); }'],
  ["a.rs", "$A.unwrap()", 'fn f() { json!({ "a": { "b": c.unwrap() } }); }'],
  ["a.rs", "$A.unwrap()", "#[cfg(test)] use a; fn f() { b(&raw).unwrap() }"],
  ["a.rs", "println!($$$)", 'fn f() { println!("a"); }'],
  ["a.rs", "unsafe { $$$ }", "fn f() { let a = unsafe { b() }; }"],
  ["a.rs", "std::env::var($A)", 'fn f() { std::env::var("A"); }'],
  ["a.rs", "Rc<$T>", "struct A { b: Rc<u8> }"],
  ["a.go", "os.Getenv($A)", inGo('x := os.Getenv("A")')],
  ["a.go", "fmt.Println($$$)", inGo("fmt.Println(1, 2)")],
  ["a.go", "config.Opts", inGo("g(config.Opts.Port())")],
  ["a.go", "config.Options", "package a; func f(a *config.Options) {}"],
  ["a.go", "panic($A)", inGo("p := new(1 + 2); panic(p)")],
  ["a.go", "go $F($$$)", inGo("go g(1)")],
  ["a.go", "func init() { $$$ }", "package a; func init() { g() }"],
])("%s: %s matches %j", async (path, pattern, code) => {
  expect(await violations({ [path]: code }, { forbid_patterns: [pattern] })).toEqual([`${path}:1`]);
});

test.each([
  ["a.ts", "process.env.$NAME", '// process.env.A\nconst a = "process.env.A", b = other.env.A'],
  ["a.ts", "Buffer", "a.Buffer; let b: ArrayBuffer"],
  ["a.py", "print($$$)", '"""print(1)"""\npprint(1)'],
  [
    "a.rs",
    "$A.unwrap()",
    'fn f() { m!("a.unwrap()"); }\n#[cfg(test)]\nmod tests { fn g() { m!(a.unwrap()); b.unwrap(); } }',
  ],
  ["a.go", "config.Opts", "package a\n// config.Opts\nfunc f(a *config.Options) {}"],
])("%s: %s does not match %j", async (path, pattern, code) => {
  expect(await violations({ [path]: code }, { forbid_patterns: [pattern] })).toEqual([]);
});

test.each(["f(", "a b c", "a(); b()", " ", "$$$"])(
  "%j, valid in no language of the scope, is an error",
  async (pattern) => {
    const verdict = await decide({ "a.ts": "f()", "a.go": "package a" }, { forbid_patterns: [pattern] });
    expect(verdict).toMatchObject({ grade: "error", rationale: expect.stringContaining("is not valid") });
  },
);

test("in a mixed scope a pattern applies where it is valid", async () => {
  const files = { "a.rs": "fn f() { dbg!(1) }", "a.py": "f()" };
  expect(await decide(files, { forbid_patterns: ["dbg!($A)"] })).toMatchObject({
    findings: [{ path: "a.rs", note: "matches the forbidden pattern `dbg!($A)`" }],
    doubts: [{ decisive: false, message: expect.stringContaining("No pattern is valid Python") }],
  });
});

test("a file that does not parse is an error", async () => {
  expect((await decide({ "a.py": "def f(:" }, { forbid_patterns: ["print($A)"] })).grade).toBe("error");
});

test("matches that start on one line are a finding each, so that a baseline cannot cover a new one", async () => {
  const files = { "a.ts": "db\n  .raw(a)\n  .raw(b);\n" };
  expect(await violations(files, { forbid_patterns: ["$X.raw($$$)"] })).toEqual(["a.ts:1", "a.ts:1"]);
});
