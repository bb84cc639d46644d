// A server that does not enforce a schema lets the model put reasoning and prose around its JSON. That text can hold
// drafts, and objects copied from the source, so the JSON is taken only when nothing else could be the answer.
import { isRecord } from "../../../util/collections.js";
import { tryJson } from "../../../util/json.js";

const REASONING_START = /^(<(seed:)?(think|thinking|thought|reasoning)>|\[THINK\]|◁think▷|<\|channel\|>analysis)/i;
const REASONING_END =
  /<\/(?:seed:)?(?:think|thinking|thought|reasoning)>|\[\/THINK\]|◁\/think▷|<\|channel\|>final<\|message\|>/gi;
const SECOND_THOUGHT =
  /\b(wait|actually|however|but|hmm+|draft|correction|wrong|instead|reconsider\w*|second thought)\b/i;
const NOT_FINAL = /\b(draft|example|tentative\w*|would (be|look|say))\b/i;
const FAIL_AS_VERDICT = /\b(verdict|grade|result|answer)( is)?\W{1,6}fail/i;
const FAIL_IN_WORDS = /\b(fail|fails|failed|violates|violated|is a violation)\b/i;

interface Candidate {
  json: string;
  end: number;
}

/**
 * The JSON answer in a model's reply, or the reply unchanged when it has none or is ambiguous.
 * `material` is the untrusted text that the model was shown.
 */
export function extractAnswer(reply: string, schema: Record<string, unknown>, material: string): string {
  if (tryJson(reply) !== undefined || !isRecord(schema.properties)) return reply;
  const text = afterReasoning(reply.trim(), material);
  const candidates = candidatesIn(text, Object.keys(schema.properties));
  if (candidates.length === 0) return reply;

  const shown = lettersOf(material);
  const distinct = new Map(candidates.map((one) => [JSON.stringify(JSON.parse(one.json)), one]));
  const [answer, other] = [...distinct.values()].filter(({ json }) => !shown.includes(lettersOf(json)));
  return answer && !other && !isDoubtfulPass(answer, text) ? answer.json : reply;
}

function afterReasoning(reply: string, material: string): string {
  const [end, ...more] = reply.matchAll(REASONING_END);
  // Reasoning that never ends holds only drafts.
  if (!end) return REASONING_START.test(reply) ? "" : reply;
  // A tag that may be a quotation does not tell where the reasoning ends, unless it closes the one at the start.
  const isReliable = REASONING_START.test(reply) || (more.length === 0 && !material.includes(end[0]));
  return isReliable ? reply.slice(end.index + end[0].length) : reply;
}

const MOST_CANDIDATES = 20;

/** The objects that start with one of these keys. Empty if one is malformed, because it may be the final answer. */
function candidatesIn(text: string, keys: readonly string[]): Candidate[] {
  const key = `(?:${keys.join("|")})`;
  const opening = new RegExp(`\\{\\s*["']?${key}["']?\\s*:|["']${key}["']\\s*:`, "g");
  const candidates: Candidate[] = [];
  for (let found = opening.exec(text); found; found = opening.exec(text)) {
    const end = endOfObject(text, found.index);
    const json = text.slice(found.index, end);
    if (!isRecord(tryJson(json)) || candidates.length === MOST_CANDIDATES) return [];
    candidates.push({ json, end });
    opening.lastIndex = end;
  }
  return candidates;
}

function endOfObject(text: string, start: number): number {
  let depth = 0;
  let isInString = false;
  for (let at = start; at < text.length; at++) {
    const character = text[at];
    if (character === '"') isInString = !isInString;
    else if (isInString) at += character === "\\" ? 1 : 0;
    else if (character === "{") depth++;
    else if (character === "}" && --depth === 0) return at + 1;
  }
  return text.length;
}

/** Whether the prose around a pass suggests that it is not the final answer. A false alarm costs one repair request. */
function isDoubtfulPass({ json, end }: Candidate, text: string): boolean {
  if (!json.includes('"pass"')) return false;
  const before = text.slice(0, end - json.length);
  const after = text.slice(end);
  if (NOT_FINAL.test(before.slice(-80)) || SECOND_THOUGHT.test(after) || after.search(REASONING_END) >= 0) return true;
  return !json.includes('"fail"') && (FAIL_AS_VERDICT.test(before) || FAIL_IN_WORDS.test(after));
}

/** A copy may differ from the source in its quotes, escapes, layout and line numbers. */
function lettersOf(text: string): string {
  return text.replace(/\\[nrt]|\P{L}/gu, "");
}
