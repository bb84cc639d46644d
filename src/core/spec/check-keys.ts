/** The TypeScript type of each kind of value. */
interface ValueTypes {
  globs: string[];
  strings: string[];
  boolean: boolean;
}

export interface CheckKeyDefinition {
  /** A rule forbids something, a setting adjusts the rules beside it, and a permission makes an exception to rules. */
  role: "rule" | "setting" | "permission";
  value: keyof ValueTypes;
  /** Whether an empty list still forbids something. */
  appliesWhenEmpty?: boolean;
  /** How `compile` explains the key to a model. */
  prompt?: string;
  /** `compile` refuses a proposed glob that matches no file, unless the statement names it. */
  mustMatchFiles?: boolean;
  /** If set, `compile` wants a violating example for each item of the list, and calls an item this. */
  itemName?: string;
  /** For a setting: `compile` wants an example that has this verdict only because of it. */
  turnsExampleInto?: "pass" | "fail";
}

/** Every key of an `[invariant.check]` table. The `Check` type, the spec's validation and `compile` derive from this. */
export const CHECK_KEYS = {
  forbid_imports: {
    role: "rule",
    value: "globs",
    mustMatchFiles: true,
    prompt: 'globs, from the repository root, on the file that an import resolves to. "!glob" takes files away.',
  },
  forbid_packages: {
    role: "rule",
    value: "strings",
    prompt:
      'packages outside the repository, as code names them, each with its subpaths: "express", "node:fs", "os.path", "std::process", "database/sql". "*" is a wildcard, and "!name" takes one away.',
  },
  only_imports: {
    role: "rule",
    value: "globs",
    appliesWhenEmpty: true,
    prompt:
      "globs of the only files in the repository that may be imported, besides the scope itself. [] allows none. It says nothing of packages.",
  },
  no_cycles: {
    role: "rule",
    value: "boolean",
    prompt: "no file of the scope is on an import cycle.",
  },
  forbid_patterns: {
    role: "rule",
    value: "strings",
    itemName: "pattern",
    prompt:
      'ast-grep patterns. Each is valid code, where $NAME stands for one node and $$$ for any number: "process.env.$NAME", "print($$$)". They match syntax, not meaning, so list every ordinary spelling.',
  },
  ignore_type_imports: {
    role: "setting",
    value: "boolean",
    turnsExampleInto: "pass",
    prompt: "imports of types alone do not count. Set it only if the rule allows them.",
  },
  transitive: {
    role: "setting",
    value: "boolean",
    turnsExampleInto: "fail",
    prompt: "also follow imports through other files. Set it only if the rule speaks of indirect use.",
  },
  allow_imports: { role: "permission", value: "globs" },
} as const satisfies Record<string, CheckKeyDefinition>;

type Keys = typeof CHECK_KEYS;
export type CheckKey = keyof Keys;
export type CheckValues = { -readonly [Key in CheckKey]?: ValueTypes[Keys[Key]["value"]] };

type KeyWithRole<Role> = { [Key in CheckKey]: Keys[Key]["role"] extends Role ? Key : never }[CheckKey];
export type RuleKey = KeyWithRole<"rule">;

export function checkKey(key: CheckKey): CheckKeyDefinition {
  return CHECK_KEYS[key];
}

export const ALL_KEYS = Object.keys(CHECK_KEYS) as CheckKey[];

function keysWithRole<Role extends CheckKeyDefinition["role"]>(role: Role): KeyWithRole<Role>[] {
  return ALL_KEYS.filter((key): key is KeyWithRole<Role> => checkKey(key).role === role);
}

export const RULE_KEYS = keysWithRole("rule");
export const SETTING_KEYS = keysWithRole("setting");
/** The keys that an invariant of kind `must` can have. */
export const MUST_KEYS = [...RULE_KEYS, ...SETTING_KEYS];
