import { realpathSync } from "node:fs";
import { printable } from "../../base/words.js";
import { type HookOptions, installHook, uninstallHook } from "../../hook/install.js";
import { print, tell } from "../output.js";

const WORDS = {
  install: ["The pre-push hook is already installed in", "Installed the pre-push hook in"],
  uninstall: ["The pre-push hook is not installed in", "Removed the pre-push hook from"],
};

export async function runHookChange(action: keyof typeof WORDS, options: HookOptions): Promise<void> {
  const { file, isChanged, warnings } =
    action === "install"
      ? await installHook(options, realpathSync(process.argv[1] ?? ""))
      : await uninstallHook(options);
  print(`${WORDS[action][Number(isChanged)]} ${printable(file)}.`);
  for (const warning of warnings) tell(`Warning: ${warning}`);
}
