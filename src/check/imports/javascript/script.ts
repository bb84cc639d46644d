import { blank } from "../lines.js";

export type Dialect = "jsx" | "ts" | "tsx" | "dts";

/** The code of a file, on the lines where it stands. */
export interface Script {
  code: string;
  /** The ways to parse it, likeliest first. */
  dialects: Dialect[];
  /** In a component: what is around the code. */
  markup?: string;
  /** In a component: each `<script src>`, with its offset in the file. */
  sources: [specifier: string, offset: number][];
}

const COMMENT_OR_SCRIPT =
  /<!--[\s\S]*?-->|(<script(?=[\s>])(?:"[^"]*"|'[^']*'|[^>"'])*>)(?:(?<=\/>)|([\s\S]*?)(?:<\/script\s*>|$))/g;
const FRONT_MATTER = /^(\s*---)([\s\S]*?\n)---/;
const DATA_SCRIPT = /\stype\s*=\s*["']?(?!module|ts|[^"'\s]*(java|type)script|text\/babel)[^"'\s]/i;

/** All of a file's name that bears on how it is parsed. */
export function extensionOf(path: string): string {
  return /(\.d(\.[^./]+)?(?=\.[cm]?ts$))?\.[^./]+$/.exec(path.toLowerCase())?.[0] ?? "";
}

export function scriptOf(extension: string, text: string): Script {
  if (/^\.(vue|svelte|astro)$/.test(extension)) return componentScript(extension, text);
  return { code: text, dialects: dialectsOf(extension), sources: [] };
}

function dialectsOf(extension: string): Dialect[] {
  if (extension.startsWith(".d.")) return ["dts", "ts"];
  if (extension.endsWith("ts")) return ["ts"];
  // Most Flow annotations are valid TypeScript.
  return extension === ".tsx" ? ["tsx"] : ["jsx", "tsx"];
}

function componentScript(extension: string, text: string): Script {
  const [front = "", fence = "", matter = ""] = (extension === ".astro" && FRONT_MATTER.exec(text)) || [];
  const sources: Script["sources"] = [];
  let code = blank(fence) + matter;
  let markup = blank(front);
  let end = front.length;
  for (const match of text.slice(front.length).matchAll(COMMENT_OR_SCRIPT)) {
    const [whole, tag = "", body = ""] = match;
    const start = front.length + match.index;
    const source = /\ssrc\s*=\s*["']([^"']+)/.exec(tag)?.[1];
    if (source) sources.push([source, start]);
    const kept = DATA_SCRIPT.test(tag) ? "" : body;
    code += `${blank(text.slice(end, start) + tag)};${kept}${blank(whole.slice(tag.length + kept.length))}`;
    // Two blocks may share a line, and the first may end in a comment.
    if (kept !== "") code += "\r";
    markup += text.slice(end, start) + blank(whole);
    end = start + whole.length;
  }
  return { code, dialects: ["ts", "tsx"], markup: markup + text.slice(end), sources };
}
