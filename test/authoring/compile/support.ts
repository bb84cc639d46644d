import { type CompileOptions, compile } from "../../../src/authoring/compile/compile.js";
import type { ProposedCheck } from "../../../src/authoring/compile/proposal.js";
import { modelServer, type Script } from "../../stand-ins/model/index.js";
import { type Files, Repo, scratchFolder } from "../../support/repo.js";

export const SPEC = "invariants/invariants.toml";

export const RULE = `version = 1

# Keeps pricing testable.
[[invariant]]
id = "CORE-001"
kind = "must"
statement = "The domain never depends on the web layer."
scope = ["src/domain/**"]   # all of it
`;

export function shop(files: Files = {}): Repo {
  return Repo.create({
    [SPEC]: RULE,
    "tsconfig.json": '{"compilerOptions": {"paths": {"@/*": ["./src/*"]}}}',
    "src/domain/price.ts": "export const price = 1;\n",
    "src/web/cart.ts": 'import { price } from "../domain/price.js";\nexport const cart = price;\n',
    ...files,
  });
}

export function example(expect: "pass" | "fail", text: string, path = "src/domain/case.ts") {
  return { shows: `a case to ${expect}`, files: [{ path, text }], expect };
}

export const VIOLATING = example("fail", 'import { cart } from "@/web/cart";');
export const COMPLYING = example("pass", 'import { price } from "./price.js";');

export function proposal({ check, ...changes }: Partial<ProposedCheck> = {}): ProposedCheck {
  return {
    clauses: [{ clause: "never depends on the web layer", decided_by: "forbid_imports" }],
    permissions: [],
    check: {
      forbid_imports: ["src/web/**"],
      forbid_packages: null,
      only_imports: [],
      no_cycles: false,
      forbid_patterns: null,
      ignore_type_imports: false,
      transitive: false,
      ...check,
    },
    examples: [VIOLATING, COMPLYING],
    coverage: "whole",
    reason: "It is about imports.",
    ...changes,
  };
}

/** A stand-in model, and a way to compile against it with a cache of its own. */
export async function compiling(repo: Repo, script: Script) {
  const prompts: string[] = [];
  const server = await modelServer((request) => {
    prompts.push(request.prompt);
    return script(request);
  });
  const env = { OPENAI_BASE_URL: server.url, INVARIANTS_MODEL: "stand-in", INVARIANTS_CACHE_DIR: scratchFolder() };
  const run = async (options: CompileOptions = {}) => (await compile({ cwd: repo.root, env, ...options })).results;
  return { run, prompts, env };
}
