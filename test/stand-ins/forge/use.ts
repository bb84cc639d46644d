import { expect, onTestFinished } from "vitest";
import type { ForgeKind } from "../../../src/adapters/forges/location.js";
import { conformanceProblems } from "./conformance.js";
import { type StandInForge, type StandInOptions, startForge } from "./server.js";

/** A forge for one test. At the end, all that was said must fit the forge's own description of its API. */
export async function useForge(kind: ForgeKind, options?: StandInOptions): Promise<StandInForge> {
  const forge = await startForge(kind, options);
  onTestFinished(async () => {
    await forge.close();
    expect(conformanceProblems(forge)).toEqual([]);
  });
  return forge;
}
