import type { Render } from "./render-options.js";

/** Every format by name. Each loads when it is asked for. */
export const FORMATS = {
  text: async () => (await import("./text/text.js")).renderText,
  json: async () => (await import("./json.js")).renderJson,
  sarif: async () => (await import("./sarif.js")).renderSarif,
  github: async () => (await import("./github.js")).renderGithub,
  junit: async () => (await import("./junit.js")).renderJunit,
  gitlab: async () => (await import("./gitlab.js")).renderGitlab,
  markdown: async () => (await import("./markdown.js")).renderMarkdown,
} satisfies Record<string, () => Promise<Render>>;

export type FormatName = keyof typeof FORMATS;
