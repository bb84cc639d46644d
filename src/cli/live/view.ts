import { render, Text } from "ink";
import { createElement } from "react";
import { onExit } from "signal-exit";
import type { Progress } from "../../report/progress.js";
import { wantsColour } from "../output.js";
import { FRAME_MS, liveLines } from "./lines.js";

/** Redraws the latest progress on stderr until the returned function is called, or the process ends. */
export function openLiveView(latest: () => Progress, started: number): () => void {
  const { stderr } = process;
  const frame = () => {
    // Ink's own colours go by stdout, which may be a pipe while stderr is a terminal.
    const screen = { columns: stderr.columns || 80, rows: stderr.rows || 24, colour: wantsColour(stderr) };
    return createElement(Text, null, liveLines(latest(), Date.now() - started, screen).join("\n"));
  };
  let isOpen = true;
  const close = () => {
    if (!isOpen) return;
    isOpen = false;
    clearInterval(timer);
    ink.clear();
    ink.unmount();
  };
  // Registered before ink's own handler, which would leave the last frame behind. The signal goes on to end the process.
  onExit(close);
  const ink = render(frame(), { stdout: stderr, exitOnCtrlC: false, patchConsole: false });
  const timer = setInterval(() => ink.rerender(frame()), FRAME_MS).unref();
  return close;
}
