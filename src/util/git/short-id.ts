/** A commit's id as messages show it. */
export function shortId(commit: string): string {
  return commit.slice(0, 10);
}
