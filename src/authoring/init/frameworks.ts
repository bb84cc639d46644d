// Any file of a project may come to need the framework that it is built on, so a rule that confines it is an accident.
import { matchGlobs } from "../../core/scope/globs.js";
import { globOf } from "./candidate.js";
import type { Codebase, Region } from "./components.js";

/** Nobody uses these for only a part of a program. `$app` and the like are modules that a framework provides. */
const APPLICATION_FRAMEWORKS =
  /^(next|nuxt|astro|gatsby|expo|react-native|@(sveltejs|angular|nestjs|remix-run|nuxt|adonisjs|ember)|[$#]\w+|django|rest_framework|bevy|leptos|dioxus|yew)([/.]|$)/;

/** Libraries of components: their packages, the files that use them with no import, and the frameworks built on them. */
const COMPONENT_LIBRARIES: { packages: RegExp; files: RegExp; frameworks: RegExp }[] = [
  { packages: /^svelte\b/, files: /\.svelte$/, frameworks: /^(@sveltejs|\$app)\b/ },
  { packages: /^(vue\b|@vue\/|pinia$)/, files: /\.vue$/, frameworks: /^(nuxt|#app|#imports)\b/ },
  {
    packages: /^(react|react-dom|react-router(-dom)?|preact|solid-js)(\/|$)/,
    files: /\.[jt]sx$/,
    frameworks: /^(next|gatsby|expo|react-native|@remix-run)(\/|$)/,
  },
];

/** Whether the code is built on this package, though it imports it only in these places. */
export function isOwnFramework(code: Codebase, name: string, places: readonly Region[]): boolean {
  if (APPLICATION_FRAMEWORKS.test(name)) return true;
  const library = COMPONENT_LIBRARIES.find(({ packages }) => packages.test(name));
  if (!library) return false;
  const components = code.files.filter((file) => library.files.test(file));
  return (
    components.length >= code.files.length / 4 ||
    !components.every(matchGlobs(places.map(globOf))) ||
    code.edges.some(({ kind, target }) => kind === "package" && library.frameworks.test(target))
  );
}
