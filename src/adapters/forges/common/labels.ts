import { textAt } from "../../../util/json.js";
import { timeAt } from "../json.js";

/** When a label was last added, according to a list of events. Null when none says. */
export function lastAdded(events: readonly unknown[] | null, name: string, isAddition: (event: unknown) => boolean) {
  const additions = (events ?? []).filter((event) => textAt(event, "label.name") === name && isAddition(event));
  return Math.max(0, ...additions.map((event) => timeAt(event, "created_at") ?? 0)) || null;
}
