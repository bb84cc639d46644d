import { clearLine, cursorTo, moveCursor } from "node:readline";
import { type Instance, render, Text } from "ink";
import { createElement } from "react";
import { onExit } from "signal-exit";
import type { Progress } from "../../core/report/progress.js";
import { wantsColour } from "../output.js";
import { FRAME_MS, liveLines } from "./lines.js";

/** Redraws the latest progress on stderr until the returned function is called, or the process ends. */
export function openLiveView(latest: () => Progress, started: number): () => void {
  const { stderr } = process;
  // A terminal that tells no size has 0 rows, and ink would wipe the screen and its history for every frame.
  stderr.columns ||= 80;
  stderr.rows ||= 24;
  let height = 0;
  const frame = () => {
    // Ink's own colours go by stdout, which may be a pipe while stderr is a terminal.
    const screen = { columns: stderr.columns, rows: stderr.rows, colour: wantsColour(stderr) };
    const lines = liveLines(latest(), Date.now() - started, screen);
    height = lines.length;
    return createElement(Text, null, lines.join("\n"));
  };
  let ink: Instance | undefined;
  const close = () => {
    if (!ink) return;
    clearInterval(timer);
    // Unmounting draws any frame that was held back, so erasing comes after it, when ink's `clear` no longer acts.
    ink.unmount();
    ink = undefined;
    cursorTo(stderr, 0);
    clearLine(stderr, 0);
    for (let row = 0; row < height; row++) {
      moveCursor(stderr, 0, -1);
      clearLine(stderr, 0);
    }
  };
  // Registered before ink's own handler, which would leave the last frame behind. The signal goes on to end the process.
  onExit(close);
  ink = render(frame(), { stdout: stderr, exitOnCtrlC: false, patchConsole: false });
  const timer = setInterval(() => ink?.rerender(frame()), FRAME_MS).unref();
  return close;
}
