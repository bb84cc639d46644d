import type { Forge } from "../../adapters/forges/forge.js";
import { UserError } from "../../util/errors.js";
import { remoteRefs } from "../../util/git/remote.js";
import { oneLine } from "../../util/text.js";
import type { Release } from "./range.js";
import { unknownReasonOf } from "./verify-attribution.js";

const TAGS = "refs/tags/";

/** The tags that the remote has. A tag that only this clone has was never audited, so a range cannot start at it. */
export async function releasedTags(root: string, remote: string | null, forge: Forge): Promise<Release[]> {
  try {
    // With no remote at all, the clone's own tags are the only ones there are.
    const refs = await remoteRefs({ root, remote: remote ?? "." }, `${TAGS}*`);
    // Git matches the pattern against the end of a name, so a branch called refs/tags/x is listed too.
    return [...refs].flatMap(([ref, commit]) =>
      ref.startsWith(TAGS) ? [{ name: ref.slice(TAGS.length), commit }] : [],
    );
  } catch (error) {
    const cause = oneLine(unknownReasonOf(error));
    // A CI job often has a token for the forge, and no credentials for git.
    const tags = await forge.tags().catch((other: unknown) => {
      throw new UserError(
        `Cannot tell which tags were released. Pass --from, or fix this: ${cause}\n${unknownReasonOf(other)}`,
      );
    });
    return [...tags].map(([name, commit]) => ({ name, commit }));
  }
}
