import { isUtf8 } from "node:buffer";

/**
 * Decodes a file as people save it: UTF-8 or UTF-16, with or without a byte-order mark, with any line ends.
 * The result has LF line ends. Null means another encoding, which we do not guess at.
 */
export function decodeText(bytes: Buffer): string | null {
  const text = decode(bytes);
  return text && withUnixLineEnds(text);
}

export function withUnixLineEnds(text: string): string {
  return text.includes("\r") ? text.replace(/\r\r\n|\r\n?/g, "\n") : text;
}

function decode(bytes: Buffer): string | null {
  const wide = utf16Order(bytes);
  if (wide === null) return isUtf8(bytes) ? bytes.toString("utf8").replace(/^\uFEFF+/, "") : null;
  try {
    const text = new TextDecoder(wide, { fatal: true }).decode(bytes);
    // UTF-32 starts with the same mark, and would come out with a NUL after every letter.
    return text.includes("\0") ? null : text;
  } catch {
    return null;
  }
}

function utf16Order(bytes: Buffer): "utf-16le" | "utf-16be" | null {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  if (bytes.length < 4 || bytes.length % 2 !== 0 || !bytes.subarray(0, 64).includes(0)) return null;
  // With no mark, mostly-Latin text shows as a NUL in every other byte.
  const isMostlyNul = (parity: number) =>
    bytes.reduce((nuls, byte, index) => nuls + Number(byte === 0 && index % 2 === parity), 0) > bytes.length * 0.4;
  if (isMostlyNul(1)) return "utf-16le";
  return isMostlyNul(0) ? "utf-16be" : null;
}

/** The line of the first byte that is not UTF-8, to tell the user where to look. */
export function firstUndecodableLine(bytes: Buffer): number {
  const text = bytes.toString("utf8");
  return text.slice(0, Math.max(0, text.indexOf("\uFFFD"))).split("\n").length;
}

/** The lines of decoded text. A final line end does not start another line. */
export function linesOf(text: string): string[] {
  const lines = text.split("\n");
  if (lines.at(-1) === "") lines.pop();
  return lines;
}
