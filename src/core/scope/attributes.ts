import { posix } from "node:path";
import picomatch from "picomatch";
import { linesOf } from "../../util/decode.js";
import type { PathTest } from "./globs.js";
import type { Snapshot } from "./snapshot.js";

const SETTING = /^([-!]?)(?:linguist|gitlab)-generated(?:=(\w*))?$/;
/** Each rule is tried on each file. Past this many, none counts, which only means that more is sent. */
const MOST_RULES = 2000;

/** Tests whether a snapshot's `.gitattributes` files mark a path as generated. As in git, the last match decides. */
export function markedAsGenerated(snapshot: Snapshot): PathTest {
  const files = snapshot.paths.filter((path) => path === ".gitattributes" || path.endsWith("/.gitattributes"));
  snapshot.preload(files);
  const rules = files
    .sort((a, b) => a.length - b.length)
    .flatMap((file) => linesOf(snapshot.text(file) ?? "").flatMap((line) => ruleOf(line, posix.dirname(file)) ?? []));
  if (rules.length > MOST_RULES) return () => false;
  return (path) => rules.findLast(({ matches }) => matches(path))?.isSet ?? false;
}

function ruleOf(line: string, folder: string): { matches: PathTest; isSet: boolean } | undefined {
  const [pattern = "", ...attributes] = line.trim().split(/\s+/);
  const [setting, sign, value = "true"] = attributes.map((one) => SETTING.exec(one)).findLast(Boolean) ?? [];
  // A pattern with many stars can take very long to match. Ignoring it only means that more is sent.
  if (!setting || /^[#!"]|^\/?$/.test(pattern) || pattern.length > 300 || pattern.split(/\*+/).length > 5) return;
  const glob = pattern.includes("/") ? pattern.replace(/^\//, "") : `**/${pattern}`;
  const isMatch = picomatch(glob.replace(/[()|]/g, "\\$&"), { dot: true, nobrace: true, windows: false });
  const prefix = folder === "." ? "" : `${folder}/`;
  return {
    matches: (path) => path.startsWith(prefix) && isMatch(path.slice(prefix.length)),
    isSet: sign === "" && value !== "false",
  };
}
