/** Prints a measurement beside its target. A miss sets the exit code. */
export function expectAtMost(label: string, value: number, limit: number | undefined): void {
  const verdict = limit === undefined ? "no target" : `at most ${limit}: ${value <= limit ? "met" : "MISSED"}`;
  console.log(`  ${label}: ${Number(value.toFixed(3))} (${verdict})`);
  if (limit !== undefined && value > limit) process.exitCode = 1;
}
