import { createTextStyle, type TextStyle } from "../../reporters/text/style.js";
import { wantsColour } from "../output.js";

export function stdoutStyle(verbose?: boolean): TextStyle {
  const { stdout } = process;
  return createTextStyle({ verbose, colour: wantsColour(stdout), columns: stdout.isTTY ? stdout.columns : undefined });
}
