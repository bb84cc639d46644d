import { type Ci, summariseCi } from "./checks.js";
import type { Forge } from "./forge.js";

export { type Ci, STATUS_NAME } from "./checks.js";

/** CI for exactly that head of a pull request. A failed request rejects, and is never reported as "no CI". */
export async function readCi({ ci }: Forge, pull: { number: number; head: string; base: string }): Promise<Ci> {
  const [checks, required] = await Promise.all([ci.checks(pull.head, pull.number), ci.requiredChecks(pull.base)]);
  return summariseCi(pull.head, checks, required, { isGlob: ci.requiresByGlob });
}
