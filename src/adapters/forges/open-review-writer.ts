import type { Forge } from "./forge.js";
import { giteaReviewWriter } from "./gitea/review-writer.js";
import { githubReviewWriter } from "./github/review-writer.js";
import { gitlabReviewWriter } from "./gitlab/review-writer.js";
import type { ReviewAuthor, ReviewWriter } from "./review-writer.js";

export function openReviewWriter(forge: Forge, owner: ReviewAuthor): ReviewWriter {
  return { gitea: giteaReviewWriter, github: githubReviewWriter, gitlab: gitlabReviewWriter }[forge.location.kind](
    forge,
    owner,
  );
}
