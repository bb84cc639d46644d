// Some servers drop what does not fit their context window and answer anyway. The token count is one sign of it.
// The other is in the answer, which must repeat a code from each end of the prompt.
import { formatNumber } from "../../util/text.js";
import { AttemptError } from "./attempt.js";

/**
 * Tokenizers first split text into words, short numbers, runs of punctuation and runs of spaces, and never join two of
 * those. So their number is close to a lower bound for any model, even on deeply indented or repetitive code.
 */
const PIECE = /[^\n\p{L}\p{N}]?[\p{L}\p{M}]+|\p{N}{1,3}| ?[^\s\p{L}\p{N}]+\n*|\s*\n|\s+/gu;
/** A margin for tokenizers that split text differently. */
const SHARE_OF_PIECES = 0.8;
/** A margin for proxies that do not count, but divide the length by four or five. */
const MOST_CHARACTERS_A_TOKEN = 5.5;
const FEWEST_BYTES_A_TOKEN = 1.5;
const DENSE_SCRIPT = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}]+/gu;
const FEWEST_TOKENS_A_DENSE_CHARACTER = 0.45;
/** Ollama keeps this many tokens of a prompt's start at most (`num_keep`), and half of the rest of the window. */
const MOST_KEPT_TOKENS = 26;

/** The fewest tokens that a server can report for all of this text. */
export function fewestTokens(text: string): number {
  let pieces = 0;
  for (const _ of text.matchAll(PIECE)) pieces++;
  return Math.floor(Math.min(pieces * SHARE_OF_PIECES, text.length / MOST_CHARACTERS_A_TOKEN));
}

/** A server that reports nothing, or zero, is assumed to have read everything. */
export function isTokenCountTooLow(reported: number, prompt: string): boolean {
  return reported > 0 && reported < fewestTokens(prompt);
}

/** Whether a count is close to a power of two, as default context windows and their halves are. */
export function isUsualWindow(reported: number): boolean {
  const window = 2 ** Math.round(Math.log2(reported));
  return window >= 2000 && reported >= window - 2 && reported <= window + MOST_KEPT_TOKENS / 2;
}

/** Whether a count is suspect: it may be the size of the server's window rather than of the prompt. */
export function mayBeWindow(reported: number, prompt: string): boolean {
  const bytes = Buffer.byteLength(prompt);
  if (reported <= 0 || reported >= bytes / FEWEST_BYTES_A_TOKEN) return false;
  const isRound = (tokens: number, within: number) =>
    tokens >= 1998 && [1000, 1024].some((step) => Math.abs(tokens - step * Math.round(tokens / step)) <= within);
  // Ollama cuts a prompt to half of its window, plus two or three tokens.
  const isHalfOfRound = isRound(2 * reported - 5, 1) && reported < bytes / 4;
  return isUsualWindow(reported) || isRound(reported, 2) || isHalfOfRound || isLowForDenseText(reported, prompt);
}

/** Scripts without spaces make few pieces and many tokens. A proxy that only divides the length is this low too. */
function isLowForDenseText(reported: number, prompt: string): boolean {
  const rest = prompt.replace(DENSE_SCRIPT, "");
  const dense = prompt.length - rest.length;
  return dense > 0 && reported < fewestTokens(rest) + dense * FEWEST_TOKENS_A_DENSE_CHARACTER;
}

export function truncationError(reported: number): AttemptError {
  return new AttemptError(
    `The server truncated the prompt: it read only ${formatNumber(reported)} tokens. ` +
      "Raise its context window (for Ollama, OLLAMA_CONTEXT_LENGTH), or lower --budget.",
  );
}
