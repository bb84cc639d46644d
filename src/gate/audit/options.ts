import type { ForgeOptions, HttpOptions } from "../../adapters/forges/connect.js";
import type { ModelOptions } from "../../adapters/models/options.js";
import type { CacheOptions } from "../../util/cache/options.js";

/** The model and cache options apply to the check that `check` or `require_report` runs. */
export interface AuditOptions extends ForgeOptions, HttpOptions, ModelOptions, CacheOptions {
  /** Any folder of the repository. */
  cwd?: string;
  /** Where the range starts. The default is the previous release, or an earlier one while that is unclean. */
  from?: string;
  /** The commit to release. The default is `tag`, then HEAD. */
  to?: string;
  /** The name of the release. It is never its own starting point. */
  tag?: string;
  /** These override the policy's `reviewers` and `branch`. */
  reviewers?: readonly string[];
  branches?: readonly string[];
  /** A saved report that must be a pass for exactly the released tree. */
  report?: string;
  /** Check the released tree now, instead of reading a saved report. */
  check?: boolean;
  /** Require that report to be a strict one. Without `report`, it implies `check`. */
  strict?: boolean;
  /** Has no effect: the audit reads every timeline that it needs. */
  timelines?: boolean;
  /** The remote whose tags count as released, where that is not the forge's. */
  releasedTo?: string;
}
