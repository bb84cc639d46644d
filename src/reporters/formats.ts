import type { Render } from "./render-options.js";

export interface Format {
  /** Loads the renderer, so that a run pays only for the formats that it uses. */
  load(): Promise<Render>;
  /**
   * Whether an Actions runner reads the output. Its workflow commands are then printed unescaped, so the renderer must
   * escape users' text itself, and the report is also added to the step summary.
   */
  isForActions?: boolean;
}

const TABLE = {
  text: { load: async () => (await import("./text/text.js")).renderText },
  json: { load: async () => (await import("./json.js")).renderJson },
  sarif: { load: async () => (await import("./sarif.js")).renderSarif },
  github: { load: async () => (await import("./github.js")).renderGithub, isForActions: true },
  junit: { load: async () => (await import("./junit.js")).renderJunit },
  gitlab: { load: async () => (await import("./gitlab.js")).renderGitlab },
  markdown: { load: async () => (await import("./markdown.js")).renderMarkdown },
} satisfies Record<string, Format>;

export type FormatName = keyof typeof TABLE;

/** Every format of a check's report, by the name that `--format` and `--output` take. */
export const FORMATS: Record<FormatName, Format> = TABLE;
