import { textAt, valueAt } from "../../../util/json.js";
import { unlessAbsent } from "../errors.js";
import type { MergeStyle, Merging } from "../merging.js";
import type { RepositoryApi } from "./api.js";

/** `settings` has the forge's styles in order of preference, each with the repository setting that allows it. */
export function restMergeStyles(
  { http, route }: RepositoryApi,
  settings: Partial<Record<MergeStyle, string>>,
): Pick<Merging, "styles" | "defaultStyle"> {
  const styles = Object.keys(settings) as MergeStyle[];
  return {
    styles,
    async defaultStyle() {
      const repository = await unlessAbsent(http.get(route));
      const preferred = textAt(repository, "default_merge_style")?.replace(/-only$/, "");
      const allowed = styles.filter((style) => valueAt(repository, settings[style] ?? "") !== false);
      return allowed.find((style) => style === preferred) ?? allowed[0] ?? "merge";
    },
  };
}
