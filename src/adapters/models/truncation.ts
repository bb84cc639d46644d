// Some servers drop what does not fit their context window and answer anyway. Only the token count shows it.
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
  return isNear(reported, 2 ** Math.round(Math.log2(reported)));
}

/** Whether a count is a round number that someone may have set as a window, and the prompt could be longer than it. */
export function mayBeWindow(reported: number, prompt: string): boolean {
  const isRound = [1000, 1024].some((step) => isNear(reported, step * Math.round(reported / step)));
  return isRound && reported < Buffer.byteLength(prompt) / FEWEST_BYTES_A_TOKEN;
}

function isNear(reported: number, window: number): boolean {
  return window >= 2000 && Math.abs(reported - window) <= 2;
}

export function truncationError(reported: number): AttemptError {
  return new AttemptError(
    `The server truncated the prompt: it read only ${formatNumber(reported)} tokens. ` +
      "Raise its context window (for Ollama, OLLAMA_CONTEXT_LENGTH), or lower --budget.",
  );
}
