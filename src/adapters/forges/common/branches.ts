import { textAt } from "../../../util/json.js";
import type { Branches } from "../branches.js";
import { ForgeError, unlessAbsent } from "../errors.js";
import type { Http } from "../http/http.js";
import { commitAt } from "../json.js";
import type { RepositoryApi } from "./api.js";
import { allOf, type Pages } from "./paging.js";

interface BranchRoutes {
  /** Both are under the repository's route. */
  branches: string;
  files: string;
  pages(http: Http, path: string): Pages;
}

export function restBranches({ http, route }: RepositoryApi, { branches, files, pages }: BranchRoutes): Branches {
  return {
    async tip(branch) {
      const reply = await unlessAbsent(http.get(`${route}/${branches}/${encodeURIComponent(branch)}`));
      return commitAt(reply, "commit.id") ?? commitAt(reply, "commit.sha");
    },
    names: async () => (await allOf(pages(http, `${route}/${branches}`))).flatMap((item) => textAt(item, "name") ?? []),
    async readFile(branch, path) {
      const file = await unlessAbsent(http.get(`${route}/${files}/${encodeURIComponent(path)}`, { ref: branch }));
      if (file === null) return null;
      if (textAt(file, "encoding") === "base64") return Buffer.from(textAt(file, "content") ?? "", "base64");
      throw new ForgeError(
        `The forge does not serve ${path} on ${branch} as a file. Check that it is a small, regular file.`,
      );
    },
  };
}
