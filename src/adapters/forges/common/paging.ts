// Pages are asked for by number. A Link header only says whether there is more: its URL may name another host.

import { valueAt } from "../../../util/json.js";
import { ForgeError } from "../errors.js";
import type { Http, Query } from "../http/http.js";
import { requireList } from "../json.js";

const MAX_PAGES = 2000;
const GITEA_PAGE = 50;
const EMPTY_PAGES_AT_THE_END = 3;

export type Pages = AsyncGenerator<unknown[]>;

/** GitHub and GitLab. `field` names the list where the reply wraps it in an object. */
export async function* linkedPages(http: Http, path: string, query: Query = {}, field?: string): Pages {
  for (let page = 1; page <= MAX_PAGES; page++) {
    const { body, headers } = await http.request("GET", path, { query: { ...query, per_page: 100, page } });
    const items = requireList(field ? valueAt(body, field) : body, path);
    yield items;
    const hasPagingHeaders = headers.has("link") || headers.has("x-next-page");
    // A proxy may drop the headers, so a full page without them is not the end.
    if (!(hasPagingHeaders ? hasNextLink(headers) || headers.get("x-next-page") : items.length === 100)) return;
  }
  throw tooManyPages(path);
}

/**
 * Gitea's lists that send X-Total-Count. The server may silently reduce the page size, and it removes hidden items
 * after paging, so neither a short page nor an empty one marks the end.
 */
export async function* countedPages(http: Http, path: string, query: Query = {}): Pages {
  let seen = 0;
  let longest = 1;
  let previous = "";
  for (let page = 1; page <= MAX_PAGES; page++) {
    const { body, headers } = await http.request("GET", path, { query: { ...query, limit: GITEA_PAGE, page } });
    const items = requireList(body ?? [], path);
    const text = JSON.stringify(items);
    // Some routes ignore paging, and send everything each time.
    if (items.length > 0 && text === previous) return;
    yield items;
    previous = text;
    seen += items.length;
    longest = Math.max(longest, items.length);
    const total = Number(headers.get("x-total-count") ?? Number.NaN);
    // The page size is at least that of the longest page, so this much of the total has surely gone by.
    const isEnd = Number.isNaN(total) ? items.length === 0 : Math.max(seen, page * longest) >= total;
    if (isEnd && !hasNextLink(headers)) return;
  }
  throw tooManyPages(path);
}

/** Gitea's timeline has no total and is filtered after paging, so one empty page does not mark its end. */
export async function* timelinePages(http: Http, path: string): Pages {
  let previous = "";
  for (let page = 1, empty = 0; empty < EMPTY_PAGES_AT_THE_END; page++) {
    if (page > MAX_PAGES) throw tooManyPages(path);
    const items = requireList((await http.get(path, { page, limit: GITEA_PAGE })) ?? [], path);
    const text = JSON.stringify(items);
    if (items.length > 0 && text === previous) return;
    yield items;
    previous = text;
    empty = items.length === 0 ? empty + 1 : 0;
  }
}

export async function allOf<T>(pages: AsyncIterable<T[]>): Promise<T[]> {
  const items: T[] = [];
  for await (const page of pages) items.push(...page);
  return items;
}

export async function* mapPages<T>(pages: Pages, read: (item: unknown) => T): AsyncGenerator<T[]> {
  for await (const page of pages) yield page.map(read);
}

function hasNextLink(headers: Headers): boolean {
  return /;\s*rel="?next\b/.test(headers.get("link") ?? "");
}

function tooManyPages(path: string): ForgeError {
  return new ForgeError(`The forge's list of ${path} has not ended after ${MAX_PAGES} pages.`);
}
