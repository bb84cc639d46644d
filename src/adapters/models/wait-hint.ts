const HINT =
  /(?:again|retry\w*|wait|resets?|available)["':\s]{1,4}(?:(?:in|after|for|about|at least)\s){0,2}((?:\d{1,9}(?:\.\d{1,12})?\s?[a-z]{1,12}[\s,]{0,2}){1,3})/i;
const AMOUNT = /([\d.]+)\s?([a-z]+)/gi;
const UNITS: [RegExp, number][] = [
  [/^(ms|millis\w*)$/i, 1],
  [/^(s|secs?|seconds?)$/i, 1000],
  [/^(m|mins?|minutes?)$/i, 60_000],
  [/^(h|hrs?|hours?)$/i, 3_600_000],
  [/^(d|days?)$/i, 86_400_000],
];

/** The wait that an error asks for in words, such as "Please try again in 1m23.5s", in milliseconds. Otherwise 0. */
export function waitHintMs(message: string): number {
  let wait = 0;
  for (const [, amount, unit = ""] of HINT.exec(message)?.[1]?.matchAll(AMOUNT) ?? []) {
    wait += Number(amount) * (UNITS.find(([name]) => name.test(unit))?.[1] ?? 0);
  }
  return Math.ceil(wait);
}
