import type { ForgeKind } from "../../../src/adapters/forges/location.js";
import { rulesetRoutes } from "./github-rulesets.js";
import { gitlabProtectionRoutes } from "./gitlab-protection.js";
import { mergeRoutes } from "./merging.js";
import { restProtectionRoutes } from "./protection.js";
import type { Routes } from "./route.js";
import { statusRoutes } from "./statuses.js";

/** All that `status`, `wait`, `merge`, `protect` and `doctor` ask of a forge, beyond what every stand-in serves. */
export function gateRoutes(kind: ForgeKind): Routes {
  const protection = kind === "gitlab" ? gitlabProtectionRoutes : restProtectionRoutes[kind];
  return { ...statusRoutes[kind], ...mergeRoutes[kind], ...protection, ...(kind === "github" && rulesetRoutes) };
}
