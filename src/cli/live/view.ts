import { clearLine, cursorTo, moveCursor } from "node:readline";
import { type Instance, render } from "ink";
import { createElement } from "react";
import { onExit } from "signal-exit";
import type { Progress } from "../../core/report/progress.js";
import { wantsColour } from "../output.js";
import { FRAME_MS, LiveView } from "./components.js";
import { frameOf, heightOf } from "./frame.js";

/** Redraws the latest progress on stderr until the returned function is called, or the process ends. */
export function openLiveView(latest: () => Progress, started: number): () => void {
  const { stderr } = process;
  // A terminal that tells no size has 0 rows, and ink would wipe the screen and its history for every frame.
  stderr.columns ||= 80;
  stderr.rows ||= 24;
  let height = 0;
  const view = () => {
    const elapsedMs = Date.now() - started;
    const frame = frameOf(latest(), elapsedMs, stderr.rows);
    height = heightOf(frame);
    return createElement(LiveView, { frame, elapsedMs, columns: stderr.columns, colour: wantsColour(stderr) });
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
  ink = render(view(), { stdout: stderr, exitOnCtrlC: false, patchConsole: false });
  const timer = setInterval(() => ink?.rerender(view()), FRAME_MS).unref();
  return close;
}
