import { type Resolution, uncertain } from "../../edge.js";
import type { SourceTree } from "../../source-tree.js";
import type { Origin } from "./locate.js";
import type { Workspace } from "./workspace.js";

/**
 * An AMD loader gets its `baseUrl` and `paths` from a call that any script or page may make. So a name that no
 * dependency accounts for could be any script whose path ends as it does.
 */
export function doubtAmdName(
  project: SourceTree,
  workspace: Workspace,
  origin: Origin,
  resolution: Resolution,
): Resolution[] {
  const { kind, target } = resolution;
  const [first = "", ...rest] = target.split("/");
  if (kind !== "package" || /^@|:/.test(first) || workspace.declared(origin.folder, first)) return [];
  const within = project.endingIn(rest.join("/") || first).filter((path) => /\.[jt]sx?$/.test(path));
  return within.length > 0 ? [uncertain(target, { cause: "alias", subject: first, within }, [])] : [];
}
