import { describe, expect, test } from "vitest";
import { parseSpec } from "../../src/core/spec/load.js";
import { type CheckOptions, check, exitCodeOf } from "../../src/index.js";
import { Repo } from "../support/repo.js";

const RULE = `[[invariant]]
id = "UI"
kind = "must"
statement = "The UI does not use the database."
scope = ["src/ui"]
check.forbid_imports = ["src/db"]
`;
const specWith = (aliases: string) => `version = 1\n[aliases]\n${aliases}\n${RULE}`;

describe("[aliases]", () => {
  test("entries copied from a tsconfig, or typed on Windows, mean the same", async () => {
    const { aliases } = await parseSpec(specWith(`"@/*" = "./src/*"\n" $db" = 'src\\db\\'\n"~" = "./"`), "spec.toml");
    expect(aliases).toEqual({ "@": "src", $db: "src/db", "~": "." });
  });

  test.each([
    ['"a" = "../b"', /leads to \.\.\/b\. Write the path from the repository root/],
    ['"a" = "/home/b"', /Write the path from the repository root/],
    ['"./a" = "b"', /is empty or relative/],
    ['"a/*/b" = "c"', /has a wildcard/],
    ['"a" = "b"\n"a/*" = "c/*"', /is given twice/],
    ['"a" = ["b"]', /string/],
  ])("%s is refused", (entry, message) => expect(parseSpec(specWith(entry), "spec.toml")).rejects.toThrow(message));

  test("a change to them alone changes the verdict, with a cache and under --changed", async () => {
    const repo = Repo.create({
      "invariants/invariants.toml": specWith('"$data" = "src/lib"'),
      "src/ui/a.ts": 'import "$data/client";\n',
      "src/lib/client.ts": "",
      "src/db/client.ts": "",
    });
    const codeWith = async (aliases: string, options: CheckOptions = {}) => {
      repo.write({ "invariants/invariants.toml": specWith(aliases) });
      return exitCodeOf(await check({ cwd: repo.root, ...options }));
    };
    expect({
      allowed: await codeWith('"$data" = "src/lib"'),
      forbidden: await codeWith('"$data" = "src/db"'),
      changed: await codeWith('"$data" = "src/db"', { changed: "HEAD" }),
      absent: await codeWith(""),
      mistyped: await codeWith('"$data" = "src/bd"'),
    }).toEqual({ allowed: 0, forbidden: 1, changed: 1, absent: 2, mistyped: 2 });
  });
});
