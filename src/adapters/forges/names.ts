// The names of the forges and of their token variables, for flags, help and messages.
import { FORGES } from "./table.js";

export type ForgeKind = keyof typeof FORGES;

export const FORGE_KINDS = Object.keys(FORGES) as ForgeKind[];

/** Every name that a user may write: the kinds and their aliases. */
export const FORGE_NAMES = FORGE_KINDS.flatMap((kind) => [kind, ...FORGES[kind].aliases]);

/** The kinds as a phrase: "a, b or c". */
export const FORGE_CHOICES = `${FORGE_KINDS.slice(0, -1).join(", ")} or ${FORGE_KINDS.at(-1)}`;

/** The kind that a lower-case name or alias stands for. */
export function forgeNamed(name = ""): ForgeKind | undefined {
  return FORGE_KINDS.find((kind) => kind === name || FORGES[kind].aliases.includes(name));
}

/** The variables that may hold a forge's token, as a phrase: "A or B". */
export function tokenVariablesOf(kind: ForgeKind): string {
  return FORGES[kind].api.tokenVariables.join(" or ");
}
