import type { ComponentFolder } from "./sources.js";

/** A component's name, in a form that is the same for `MyButton` and `my-button`. */
export function comparable(name: string): string {
  return name.replace(/[^\p{L}\p{N}]/gu, "").toLowerCase();
}

/** The name that Nuxt gives a file: its folders and its own name, without the folders that its name repeats. */
export function componentName({ path, prefix, hasPathPrefix }: ComponentFolder, file: string): string {
  const folders = file.slice(path.length + 1).split("/");
  const stem = (folders.pop() ?? "").replace(/(\.(client|server|global|island))*\.\w+$/, "");
  const isIndex = stem.toLowerCase() === "index";
  const own = wordsOf(isIndex ? (hasPathPrefix ? "" : (folders.at(-1) ?? "")) : stem);
  const leading = [prefix, ...(hasPathPrefix ? folders.filter((folder) => !/^\(.*\)$/.test(folder)) : [])].flatMap(
    wordsOf,
  );
  const repeatedFrom = leading.findIndex((_, start) =>
    leading.slice(start).every((word, index) => own[index] === word),
  );
  return [...leading.slice(0, repeatedFrom < 0 ? undefined : repeatedFrom), ...own].join("");
}

function wordsOf(name: string): string[] {
  return name
    .split(/[-_./]|(?<=\p{Ll})(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/u)
    .map(comparable)
    .filter(Boolean);
}
