import { realpathSync } from "node:fs";
import { type HookOptions, installHook, uninstallHook } from "../../../gate/hook/install.js";
import { printable } from "../../../util/text.js";
import { print, printToStderr } from "../../output.js";

const MESSAGES = {
  install: ["The pre-push hook is already installed in", "Installed the pre-push hook in"],
  uninstall: ["The pre-push hook is not installed in", "Removed the pre-push hook from"],
};

export async function runHookChange(action: keyof typeof MESSAGES, options: HookOptions): Promise<void> {
  const { file, isChanged, warnings } =
    action === "install"
      ? await installHook(options, realpathSync(process.argv[1] ?? ""))
      : await uninstallHook(options);
  print(`${MESSAGES[action][Number(isChanged)]} ${printable(file)}.`);
  for (const warning of warnings) printToStderr(`Warning: ${warning}`);
}
