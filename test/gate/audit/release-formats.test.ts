import { expect, test } from "vitest";
import { isChangelog, isVersionEdit } from "../../../src/gate/audit/release-files/formats.js";

const PARENT = "<project><groupId>g</groupId><artifactId>shop</artifactId><version>OWN</version></project>";
const parent = (name: string, version: string) =>
  `<parent><groupId>g</groupId><artifactId>${name}</artifactId><version>${version}</version></parent>`;

// OWN is the project's version, and OTHER is another that starts out the same.
test.each([
  ["package.json", '{"version": "OWN", "dependencies": {"version": "OTHER"}}'],
  [
    "package-lock.json",
    '{"version": "OWN", "packages": {"": {"version": "OWN"}, "apps/a": {"version": "OWN"}, "node_modules/b": {"version": "OTHER"}}}',
  ],
  ["bun.lock", '{"workspaces": {"apps/a": {"version": "OWN", "dependencies": {"b": "OTHER",},},},}'],
  ["pyproject.toml", '[project]\nversion = "OWN"\n[tool.poetry.dependencies.b]\nversion = "OTHER"'],
  [
    "uv.lock",
    '[[package]]\nversion = "OWN"\nsource = { editable = "." }\n[[package]]\nversion = "OTHER"\nsource = { registry = "x" }',
  ],
  ["setup.cfg", "[metadata]\nversion = OWN\n[tool:b]\nversion = OTHER\n"],
  ["setup.py", 'get(version="OTHER")\nsetup(\n  name="a(",\n  version="OWN",\n  ext=[b(version="OTHER")],\n)'],
  ["shop/__init__.py", '__version__ = "OWN"\nB_VERSION = "OTHER"\n'],
  ["Cargo.toml", '[package]\nversion = "OWN"\n[dependencies.b]\nversion = "OTHER"'],
  [
    "Cargo.lock",
    '[[package]]\nname = "a"\nversion = "OWN"\n[[package]]\nname = "b"\nversion = "OTHER"\nsource = "x"\ndependencies = ["a OWN"]',
  ],
  ["version.go", 'package a\n\nconst (\n\tVersion = "OWN"\n\tBVersion = "OTHER"\n)\n'],
  [
    "pom.xml",
    "<project><version>OWN</version><dependencies><dependency><version>OTHER</version></dependency></dependencies></project>",
  ],
  ["pom.xml", `<project>${parent("spring", "OTHER")}<version>OWN</version></project>`],
  ["a/pom.xml", `<project>${parent("shop", "OWN")}<!-- <version>OTHER</version> --></project>`],
  ["build.gradle.kts", 'version = "OWN"\ntool {\n  version = "OTHER"\n}\n'],
  [
    "app/build.gradle",
    "android {\n defaultConfig {\n  versionName 'OWN'\n }\n}\nplugins {\n id 'b' version 'OTHER'\n}",
  ],
  ["gradle.properties", "version=OWN\nkotlin.version=OTHER\n"],
  [
    "Shop.csproj",
    '<Project Sdk="x"><PropertyGroup><Version>OWN</Version></PropertyGroup><ItemGroup><PackageReference><Version>OTHER</Version></PackageReference></ItemGroup></Project>',
  ],
  ["Shop.podspec", "Pod::Spec.new do |s|\n  s.version = 'OWN'\n  s.dependency 'B', 'OTHER'\nend"],
  ["project.pbxproj", "\t\tMARKETING_VERSION = OWN;\n\t\tminimumVersion = OTHER;\n"],
  [
    "Info.plist",
    "<plist><dict><key>CFBundleVersion</key><string>OWN</string><key>B</key><string>OTHER</string></dict></plist>",
  ],
])("%s: only the project's own version may change in %j", (path, template) => {
  const side = (own: string, other: string) => ({
    text: template.replaceAll("OWN", own).replaceAll("OTHER", other),
    readRelative: (relative: string) => (relative === "../pom.xml" ? PARENT.replace("OWN", own) : null),
  });
  const isAccepted = (own: string, other: string) => isVersionEdit(path, side("1.0.0", "1.0.0"), side(own, other));
  expect({
    own: isAccepted("1.1.0-rc.1", "1.0.0"),
    both: isAccepted("1.1.0", "1.1.0"),
    code: isAccepted("1$(run)", "1.0.0"),
  }).toEqual({ own: true, both: false, code: false });
});

test.each([
  ['{\n  "version": "2"\n}\n', true],
  ['{"version": "2", "scripts": {}}', false],
  ['{"version": "x", "version": "2"}', false],
  ['{"version": "2"', false],
])("package.json rewritten as %j is a version edit: %s", (text, expected) => {
  const readRelative = () => null;
  expect(isVersionEdit("package.json", { text: '{"version":"1"}', readRelative }, { text, readRelative })).toBe(
    expected,
  );
});

test("a changelog is a text file with such a name", () => {
  const names = [
    "CHANGELOG.md",
    "a/CHANGES",
    "NEWS.txt",
    "docs/release-notes/1.2.md",
    "src/history.js",
    "news/requirements.txt",
  ];
  expect(names.filter(isChangelog)).toEqual(names.slice(0, 4));
});
