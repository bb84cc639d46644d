/** Whether there is a person at a terminal to answer questions. */
export function isInteractive({ stdin, stderr, env } = process): boolean {
  return stdin.isTTY === true && stderr.isTTY === true && ["0", "false", ""].includes(env.CI ?? "");
}
