import type { Language } from "../../../../check/imports/edge.js";
import { GO_PLANTING } from "./go.js";
import { JAVASCRIPT_PLANTING } from "./javascript.js";
import type { PlantingLanguage } from "./language.js";
import { PYTHON_PLANTING } from "./python.js";
import { RUST_PLANTING } from "./rust.js";

/** By the id in the table of languages. A rule with files in a language that has no row here is not fully probed. */
export const PLANTING_LANGUAGES: Readonly<Record<Language, PlantingLanguage>> = {
  javascript: JAVASCRIPT_PLANTING,
  python: PYTHON_PLANTING,
  rust: RUST_PLANTING,
  go: GO_PLANTING,
};
