import { createPen, type Pen } from "../../format/text/pen.js";
import { wantsColour } from "../output.js";

export function stdoutPen(verbose?: boolean): Pen {
  const { stdout } = process;
  return createPen({ verbose, colour: wantsColour(stdout), columns: stdout.isTTY ? stdout.columns : undefined });
}
