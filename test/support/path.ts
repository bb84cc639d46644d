import { existsSync, mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";

/** PATH without some programs. A folder that holds one is replaced by links to its other programs. */
export function pathWithout(programs: readonly string[], scratch: string): string {
  const folders = (process.env.PATH ?? "").split(delimiter).map((folder, index) => {
    if (!programs.some((program) => existsSync(join(folder, program)))) return folder;
    const copy = join(scratch, String(index));
    mkdirSync(copy, { recursive: true });
    for (const name of readdirSync(folder)) {
      if (!programs.includes(name)) symlinkSync(join(folder, name), join(copy, name));
    }
    return copy;
  });
  return folders.join(delimiter);
}
