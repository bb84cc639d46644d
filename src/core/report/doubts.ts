import { groupBy } from "../../util/collections.js";
import { listSome } from "../../util/text.js";
import type { ReportedDoubt } from "./report.js";

/** One text for each cause: what is not known, up to `mostPlaces` of the places, and how to settle it. */
export function describeDoubts(doubts: readonly ReportedDoubt[], mostPlaces = Number.POSITIVE_INFINITY): string[] {
  return [...groupBy(doubts, ({ message, remedy }) => `${message}\0${remedy}`).values()].map((group) => {
    const [{ message, remedy }] = group;
    const places = [...new Set(group.flatMap(placeOf))];
    const where = places.length > 0 ? `: ${listSome(places, mostPlaces)}` : "";
    return `${message}${where}.${remedy ? ` ${remedy}` : ""}`;
  });
}

function placeOf({ path, line, specifier }: ReportedDoubt): string[] {
  if (path === undefined) return [];
  return [`${path}${line === undefined ? "" : `:${line}`}${specifier === undefined ? "" : ` ("${specifier}")`}`];
}
