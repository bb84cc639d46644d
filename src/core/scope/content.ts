import { posix } from "node:path";
import { decodeText, firstUndecodableLine } from "../../util/decode.js";
import { MIB } from "../../util/files.js";
import { decodeDeclared } from "../../util/python-encoding.js";
import { formatBytes } from "../../util/text.js";
import type { GeneratedKind } from "./generated.js";

export const FILE_LIMIT = 4 * MIB;

/** Why a file in a scope is left unread on purpose. */
export type Omission = "binary" | "submodule" | "link" | "secret" | "rules" | GeneratedKind;

export type Content =
  | { kind: "text"; text: string }
  | { kind: "omitted"; reason: Omission }
  /** Source that should have been read. `problem` completes a sentence that starts with the path. */
  | { kind: "unreadable"; problem: string };

const words = (list: string) => new Set(list.split(" "));

const SOURCE_EXTENSIONS = words(
  "ts tsx mts cts js jsx mjs cjs vue svelte astro py pyi rs go java kt kts scala groovy gradle swift m mm c h cc cpp " +
    "cxx hpp cs fs rb php pl lua dart ex exs erl hs ml clj zig nix sh bash zsh ps1 bat cmd sql proto graphql tf html " +
    "css scss json jsonc yaml yml toml xml ini md mdx rst txt",
);
const ASSET_EXTENSIONS = words(
  "png jpg jpeg gif webp avif heic bmp tif tiff ico icns psd pdf ttf otf woff woff2 eot mp3 mp4 m4a wav ogg opus " +
    "flac mov avi mkv webm zip gz tgz bz2 xz zst 7z rar tar jar aar apk wasm exe dll so dylib a o class pyc node " +
    "bin db sqlite sqlite3 doc docx xls xlsx ppt pptx parquet onnx pt safetensors der",
);
const SECRET_NAME =
  /^(\.env(\..+|rc)?|.+\.env|\.npmrc|\.netrc|\.pypirc|\.pgpass|\.htpasswd|\.git-credentials|credentials(\.json)?|id_(rsa|dsa|ecdsa|ed25519)(_sk)?|.+\.(key|pem|p8|p12|pfx|ppk|jks|keystore))$/;
// Code keeps its place in a scope whatever it is called, or a name would be enough to hide it.
const NEVER_SECRET = /\.(example|sample|template|dist|[cm]?[jt]sx?|py|rs|go)$/;
const PRIVATE_KEY = /^\s*-----BEGIN [A-Z0-9 ]*PRIVATE KEY( BLOCK)?-----/;
const PYTHON_SCRIPT = /^#!.*\b(python[\d.]*|uv run)\b/;
const LFS_POINTER = /^version https:\/\/git-lfs\.github\.com\/spec\/v1\noid /;

const extensionOf = (path: string) => posix.extname(path).slice(1).toLowerCase();

export function hasSecretName(path: string): boolean {
  const name = posix.basename(path).toLowerCase();
  return SECRET_NAME.test(name) && !NEVER_SECRET.test(name);
}

export function classifyOversized(path: string, size: number): Content {
  if (ASSET_EXTENSIONS.has(extensionOf(path))) return { kind: "omitted", reason: "binary" };
  return { kind: "unreadable", problem: `is ${formatBytes(size)}, past the limit of 4 MiB for one file` };
}

/** Decides whether bytes are text to judge, an asset to leave out, or source that we failed to read. */
export function classify(path: string, bytes: Buffer): Content {
  const extension = extensionOf(path);
  // One stray NUL must not turn source into an "asset" that nobody reads.
  const isSource = SOURCE_EXTENSIONS.has(extension) || bytes.toString("latin1", 0, 2) === "#!";
  const isPython = /^py[iwx]?$/.test(extension) || PYTHON_SCRIPT.test(bytes.toString("latin1", 0, 200));
  const declared = isPython ? decodeDeclared(bytes) : undefined;
  if (declared) return "text" in declared ? { kind: "text", ...declared } : { kind: "unreadable", ...declared };
  const text = decodeText(bytes);
  if (text === null) {
    if (!isSource && (ASSET_EXTENSIONS.has(extension) || bytes.includes(0)))
      return { kind: "omitted", reason: "binary" };
    return { kind: "unreadable", problem: `is neither UTF-8 nor UTF-16 (see line ${firstUndecodableLine(bytes)})` };
  }
  if (LFS_POINTER.test(text)) {
    return isSource ? { kind: "unreadable", problem: "is stored in Git LFS" } : { kind: "omitted", reason: "binary" };
  }
  if (isSource) return { kind: "text", text };
  if (PRIVATE_KEY.test(text)) return { kind: "omitted", reason: "secret" };
  const isAsset = text.includes("\0") && (ASSET_EXTENSIONS.has(extension) || isMostlyControls(text));
  return isAsset ? { kind: "omitted", reason: "binary" } : { kind: "text", text };
}

function isMostlyControls(text: string): boolean {
  return text.replace(/[^\p{Cc}]|\s/gu, "").length > text.length / 20;
}
