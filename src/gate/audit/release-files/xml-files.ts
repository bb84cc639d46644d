// The project's own version in XML files. Only the text of a few elements is blanked, so the rest is compared as written.
import { BLANK, type FileContext, isVersion, type VersionBlanker } from "./version-edit.js";

/** An element that holds nothing but text. */
interface Leaf {
  /** Such as "project/parent/version". */
  path: string;
  text: string;
  start: number;
}

const MARKUP = /<!--.*?-->|<!\[CDATA\[.*?\]\]>|<[?!][^>]*>|<(\/?)([\w:.-]+)(?:"[^"]*"|'[^']*'|[^>"'])*>/gs;

function leavesOf(xml: string): Leaf[] {
  const leaves: Leaf[] = [];
  const open: string[] = [];
  let start: number | null = null;
  for (const { 0: tag, 1: closes, 2: name, index } of xml.matchAll(MARKUP)) {
    if (closes && start !== null) leaves.push({ path: open.join("/"), text: xml.slice(start, index), start });
    const opens = name !== undefined && !closes && !tag.endsWith("/>");
    if (closes) open.pop();
    if (opens) open.push(name);
    start = opens ? index + tag.length : null;
  }
  return leaves;
}

function blankLeaves(xml: string, leaves: readonly Leaf[]): string {
  return leaves.reduceRight(
    (rest, { start, text }) => rest.slice(0, start) + BLANK + rest.slice(start + text.length),
    xml,
  );
}

const versionsAt =
  (paths: RegExp): VersionBlanker =>
  (xml) =>
    blankLeaves(
      xml,
      leavesOf(xml).filter(({ path, text }) => paths.test(path) && isVersion(text.trim())),
    );

export const msbuildProject = versionsAt(
  /^Project\/PropertyGroup\/((Assembly|File|Informational|Package|Application|ApplicationDisplay)?Version|VersionPrefix)$/,
);

export const nuspec = versionsAt(/^package\/metadata\/version$/);

export const infoPlist: VersionBlanker = (xml) => {
  const leaves = leavesOf(xml);
  const isOwn = ({ path, text }: Leaf, index: number) =>
    path === "plist/dict/string" &&
    isVersion(text) &&
    /^CFBundle(ShortVersionString|Version)$/.test(leaves[index - 1]?.text ?? "");
  return blankLeaves(xml, leaves.filter(isOwn));
};

export const mavenPom: VersionBlanker = (xml, context) => {
  const leaves = leavesOf(xml);
  const own = ["project/version", "project/properties/revision"];
  if (hasOwnParent(leaves, context)) own.push("project/parent/version");
  // The release plugin writes the tag's name, and HEAD afterwards.
  const isOwn = ({ path, text }: Leaf) =>
    path === "project/scm/tag" ? /^[\w.+-]+$/.test(text) : own.includes(path) && isVersion(text.trim());
  return blankLeaves(xml, leaves.filter(isOwn));
};

/** A module's parent is the project itself only if the same commit holds it, at that version. Any other is a dependency. */
function hasOwnParent(leaves: readonly Leaf[], { readRelative }: FileContext): boolean {
  const textIn = (some: readonly Leaf[], path: string) => some.find((leaf) => leaf.path === path)?.text.trim();
  const place = textIn(leaves, "project/parent/relativePath") ?? "..";
  const parent = leavesOf(readRelative(place.endsWith(".xml") ? place : `${place || "."}/pom.xml`) ?? "");
  return ["groupId", "artifactId", "version"].every((key) => {
    const inherited = key === "artifactId" ? undefined : textIn(parent, `project/parent/${key}`);
    const wanted = textIn(leaves, `project/parent/${key}`);
    return place !== "" && wanted !== undefined && wanted === (textIn(parent, `project/${key}`) ?? inherited);
  });
}
