import { gitea } from "./gitea/definition.js";
import { github } from "./github/definition.js";
import { gitlab } from "./gitlab/definition.js";

/** Every supported forge, by the name that flags, the policy and reports use. Only this file imports their folders. */
export const FORGES = { gitea, github, gitlab };
