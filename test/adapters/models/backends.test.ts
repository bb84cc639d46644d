import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { BACKEND_NAMES } from "../../../src/adapters/models/backends.js";
import { redact } from "../../../src/util/secrets.js";

test("a spec can name every backend in the table, except the one that runs a command", () => {
  const schema = JSON.parse(readFileSync(new URL("../../../schemas/spec.schema.json", import.meta.url), "utf8"));
  expect(schema.properties.model.properties.backend.enum).toEqual(BACKEND_NAMES.filter((name) => name !== "command"));
});

test("a key in the query of any backend's URL is hidden, even when two URLs use the same parameter", () => {
  const env = {
    OPENAI_BASE_URL: "http://localhost/v1?key=first-made-up-value",
    ANOTHER_BASE_URL: "http://localhost/v1?key=second-made-up-value",
  };
  expect(redact("first-made-up-value second-made-up-value", env)).not.toContain("made-up");
});
