import { expect, test } from "vitest";
import proposal from "../../../schemas/proposal.schema.json" with { type: "json" };
import spec from "../../../schemas/spec.schema.json" with { type: "json" };
import { ALL_KEYS, MUST_KEYS, RULE_KEYS } from "../../../src/core/spec/check-keys.js";

test("the schemas list the same check keys as the table", () => {
  const { check, clauses } = proposal.properties;
  expect({
    spec: new Set(Object.keys(spec.definitions.check.properties)),
    proposal: new Set(Object.keys(check.properties)),
    required: new Set(check.required),
    decidedBy: new Set(clauses.items.properties.decided_by.enum),
  }).toEqual({
    spec: new Set(ALL_KEYS),
    proposal: new Set(MUST_KEYS),
    required: new Set(MUST_KEYS),
    decidedBy: new Set([...RULE_KEYS, "judgement"]),
  });
});
