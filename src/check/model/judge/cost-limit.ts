import { UserError } from "../../../util/errors.js";

/** The money that one or more checks may spend together. All amounts are in US dollars. */
export class CostLimit {
  /** Whether it has kept a request from being sent. */
  isReached = false;
  #spent = 0;
  readonly #underWay = new Set<{ most: number; done: Promise<void> }>();

  constructor(readonly dollars: number) {
    if (!Number.isFinite(dollars) || dollars < 0)
      throw new UserError(`--max-cost is ${dollars}. Give an amount in US dollars, such as 0.50.`);
  }

  /**
   * Waits until a request can be sent, and returns a function to call when it has been charged. Returns null if it
   * would pass the limit. It joins other requests only if the limit holds when each costs the most that it can.
   */
  async reserve(estimate: () => { likely: number; most: number }): Promise<(() => void) | null> {
    const hasRoom = () =>
      [...this.#underWay].reduce((sum, one) => sum + one.most, this.#spent + estimate().most) <= this.dollars;
    while (this.#underWay.size > 0 && !hasRoom()) await Promise.race([...this.#underWay].map(({ done }) => done));
    const { likely, most } = estimate();
    if (this.#spent + likely > this.dollars) {
      this.isReached = true;
      return null;
    }
    let finish = () => {};
    const done = new Promise<void>((resolve) => {
      finish = resolve;
    });
    const reservation = { most, done };
    this.#underWay.add(reservation);
    return () => {
      this.#underWay.delete(reservation);
      finish();
    };
  }

  charge(dollars: number): void {
    this.#spent += dollars;
  }
}

/** The limit that the options share with other checks, or else a new one. Undefined if there is none. */
export function costLimitOf({
  costLimit,
  maxCost,
}: {
  costLimit?: CostLimit;
  maxCost?: number;
}): CostLimit | undefined {
  return costLimit ?? (maxCost === undefined ? undefined : new CostLimit(maxCost));
}
