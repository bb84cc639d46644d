import { Box, Text } from "ink";
import { createElement, type ReactElement } from "react";
import { widthOf } from "../../reporters/text/columns.js";
import { createTextStyle, visible } from "../../reporters/text/style.js";
import type { Frame, Row } from "./frame.js";

export const FRAME_MS = 100;
const SPINNER = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏";

export interface LiveViewProps {
  frame: Frame;
  elapsedMs: number;
  columns: number;
  /** Ink's own colours go by stdout, which may be a pipe while stderr is a terminal. */
  colour: boolean;
}

/** A row for each invariant, above the totals. No line wraps, so the height is known. */
export function LiveView({
  frame: { rows, unlisted, totals },
  elapsedMs,
  columns,
  colour,
}: LiveViewProps): ReactElement {
  const style = createTextStyle({ columns, colour });
  const spinner = style.place(SPINNER.charAt(Math.floor(elapsedMs / FRAME_MS) % SPINNER.length));
  const symbolOf = ({ mark }: Row) => {
    if (mark === "active") return spinner;
    return mark === "idle" ? style.dim("·") : style.mark(mark);
  };
  // A long id gives way to the state beside it.
  const idWidth = Math.min(Math.floor(columns / 2), Math.max(0, ...rows.map(({ id }) => widthOf(visible(id)))));

  return createElement(
    Box,
    { flexDirection: "column", width: Math.max(3, columns - 1) },
    ...rows.map((row) =>
      createElement(
        Box,
        { height: 1, overflow: "hidden" },
        createElement(Cell, { width: 2, text: symbolOf(row) }),
        createElement(Cell, { width: idWidth, marginRight: 2, text: visible(row.id) }),
        createElement(Cell, { text: row.mark === "idle" ? style.dim(row.label) : row.label }),
      ),
    ),
    unlisted > 0 && createElement(Footer, { symbol: "", text: style.dim(`and ${unlisted} more`) }),
    createElement(Footer, { symbol: rows.length > 0 ? "" : spinner, text: style.dim(totals) }),
  );
}

function Footer({ symbol, text }: { symbol: string; text: string }): ReactElement {
  return createElement(
    Box,
    { height: 1 },
    createElement(Cell, { width: 2, text: symbol }),
    createElement(Cell, { text }),
  );
}

/** Without a width, it takes what is left of the line. */
function Cell({ text, ...layout }: { text: string; width?: number; marginRight?: number }): ReactElement {
  const flexShrink = layout.width === undefined ? 1 : 0;
  return createElement(Box, { ...layout, flexShrink }, createElement(Text, { wrap: "truncate-end" }, text));
}
