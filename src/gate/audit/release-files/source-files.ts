// The project's own version in scripts and settings. Only the value is blanked, so the rest is compared as written.
import { BLANK, isVersion, type VersionBlanker } from "./version-edit.js";

const STRINGS = `""".*?"""|'''.*?'''|"(?:\\\\.|[^"\\\\\\n])*"|'(?:\\\\.|[^'\\\\\\n])*'|\`[^\`]*\``;
const COMMENTS = { slashes: "//[^\\n]*|/\\*.*?\\*/", hash: "#[^\\n]*" };
const VALUE = /[\w.+!-]+/y;

/**
 * Blanks the value that follows `start`, outside strings and comments. `blocks` tests the names of the brackets around
 * it, such as "android/defaultConfig", which is how a dependency's `version` is told from the project's.
 */
function assignments(comments: keyof typeof COMMENTS, start: RegExp, blocks = /^$/): VersionBlanker {
  const tokens = new RegExp(
    `(?<start>${start.source})|${STRINGS}|${COMMENTS[comments]}|(?<name>\\b\\w+)?[ \\t]*(?<opens>[({[])|(?<closes>[)}\\]])`,
    "gms",
  );
  return (text) => {
    const open: string[] = [];
    let [result, copiedTo] = ["", 0];
    for (const { groups = {}, index } of text.matchAll(tokens)) {
      if (groups.opens) open.push(groups.name ?? "?");
      if (groups.closes) open.pop();
      if (groups.start === undefined || !blocks.test(open.join("/"))) continue;
      const end = index + groups.start.length;
      const isQuoted = /["']/.test(text.charAt(end));
      VALUE.lastIndex = end + Number(isQuoted);
      const value = VALUE.exec(text)?.[0];
      // Without quotes, anything but a number could be code.
      if (!isVersion(value) || (!isQuoted && !/^\d+$/.test(value))) continue;
      result += text.slice(copiedTo, end + Number(isQuoted)) + BLANK;
      copiedTo = VALUE.lastIndex;
    }
    return result + text.slice(copiedTo);
  };
}

const both =
  (first: VersionBlanker, second: VersionBlanker): VersionBlanker =>
  (text, context) =>
    second(first(text, context), context);

/** `pattern` has two groups: what precedes the value, and the value. */
const settings =
  (pattern: RegExp): VersionBlanker =>
  (text) =>
    text.replace(pattern, (whole, start: string, value: string) => (isVersion(value) ? start + BLANK : whole));

export const pythonModule = assignments("hash", /^(?:__version__|VERSION)(?: *: *\w+)? *= */);
export const setupScript = both(pythonModule, assignments("hash", /\bversion *= */, /^setup$/));
export const podspec = assignments("hash", /^[ \t]*\w+\.version *= */);

export const versionConstant = assignments(
  "slashes",
  /^[ \t]*(?:(?:export|pub|public|static|const|var|let|val) +)*(?:[vV]ersion|VERSION)(?:(?: *: *| +)&?[sS]tr(?:ing)?)? *= */,
  /^(?:const|var)?$/,
);

export const gradleScript = both(
  assignments("slashes", /^[ \t]*(?:project\.)?version(?: *= *| +)/, /^(?:allprojects|subprojects)?$/),
  assignments("slashes", /^[ \t]*version(?:Name|Code)(?: *= *| +)/, /^android\/defaultConfig$/),
);

export const gradleProperties = settings(/^((?:version|VERSION_NAME|VERSION_CODE)[ \t]*[=:][ \t]*)(\S+)/gm);
export const xcodeSettings = settings(/^([ \t]*(?:MARKETING_VERSION|CURRENT_PROJECT_VERSION) *= *"?)([^\s";]+)/gm);
export const assemblyInfo = settings(/^(\[assembly: *Assembly(?:File|Informational)?Version\(")([^"]+)/gm);
export const versionFile = settings(/^(\s*)(\S+)(?=\s*$)/);

export const setupConfig: VersionBlanker = (text, context) =>
  text
    .split(/^(?=\[)/m)
    .map((section) =>
      /^\[(metadata|bumpversion)\]/.test(section)
        ? settings(/^((?:current_)?version *[=:] *)(\S+)/gm)(section, context)
        : section,
    )
    .join("");
