import { posix } from "node:path";
import * as data from "./data-files.js";
import * as source from "./source-files.js";
import type { FileContext, VersionBlanker } from "./version-edit.js";
import * as xml from "./xml-files.js";

/** By file name. The first match decides. */
const FORMATS: [RegExp, VersionBlanker][] = [
  [/^(package|lerna|jsr|deno|version)\.jsonc?$/, data.jsonManifest],
  [/^(package-lock|npm-shrinkwrap)\.json$/, data.npmLock],
  [/^bun\.lock$/, data.bunLock],
  [/^\.release-please-manifest\.json$/, data.releasePleaseManifest],
  [/^pyproject\.toml$/, data.pyproject],
  [/^uv\.lock$/, data.uvLock],
  [/^(setup|\.bumpversion)\.cfg$/, source.setupConfig],
  [/^setup\.py$/, source.setupScript],
  [/^(__init__|__about__|_*version_*)\.py$/, source.pythonModule],
  [/^Cargo\.toml$/, data.cargoManifest],
  [/^Cargo\.lock$/, data.cargoLock],
  [/\.go$|^version\.([cm]?[jt]s|rs|kt|swift)$/i, source.versionConstant],
  [/^pom\.xml$/, xml.mavenPom],
  [/^build\.gradle(\.kts)?$/, source.gradleScript],
  [/^gradle\.properties$/, source.gradleProperties],
  [/\.(cs|fs|vb)proj$|^Directory\.Build\.props$/, xml.msbuildProject],
  [/\.nuspec$/, xml.nuspec],
  [/AssemblyInfo\.cs$/, source.assemblyInfo],
  [/\.podspec$/, source.podspec],
  [/^project\.pbxproj$|\.xcconfig$/, source.xcodeSettings],
  [/Info\.plist$/, xml.infoPlist],
  [/^\.?version(\.txt)?$/i, source.versionFile],
];

const CHANGELOG_NAME = "(change[-_]?logs?|changes|history|news|releases|release[-_]?notes)";
const CHANGELOG = new RegExp(
  `(^|/)${CHANGELOG_NAME}(([-_./][^/]*)?\\.(md|markdown|rst|adoc)|([-_.][\\d.]+)?\\.txt)?$`,
  "i",
);

export function isChangelog(path: string): boolean {
  return CHANGELOG.test(path);
}

export function isKnownReleaseFile(path: string): boolean {
  return isChangelog(path) || blankerFor(path) !== undefined;
}

function blankerFor(path: string): VersionBlanker | undefined {
  return FORMATS.find(([name]) => name.test(posix.basename(path)))?.[1];
}

export interface FileVersion extends FileContext {
  text: string;
}

/** Whether two versions of a file differ in nothing but the project's own version. */
export function isVersionEdit(path: string, before: FileVersion, after: FileVersion): boolean {
  const blank = blankerFor(path);
  if (!blank || before.text.includes("\0") || after.text.includes("\0")) return false;
  try {
    return blank(before.text, before) === blank(after.text, after);
  } catch {
    // A file that does not parse proves nothing.
    return false;
  }
}
