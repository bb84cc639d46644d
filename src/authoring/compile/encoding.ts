/** Text to add at an offset of the decoded text, which has LF line ends and no byte-order mark. */
export interface Insertion {
  at: number;
  text: string;
}

const swapped = (bytes: Buffer) => Buffer.from(bytes.subarray(0, bytes.length & ~1)).swap16();

const CODECS = [
  { decode: (bytes: Buffer) => bytes.toString("utf8"), encode: (text: string) => Buffer.from(text) },
  { decode: (bytes: Buffer) => bytes.toString("utf16le"), encode: (text: string) => Buffer.from(text, "utf16le") },
  {
    decode: (bytes: Buffer) => swapped(bytes).toString("utf16le"),
    encode: (text: string) => swapped(Buffer.from(text, "utf16le")),
  },
];

const LINE_END = /\r\r\n|\r\n?|\n/g;
const BYTE_ORDER_MARK = /^\uFEFF*/;

/** Adds text to a file in the file's own encoding and line ends. `decoded` is what `decodeText` made of the bytes. */
export function insertInto(bytes: Buffer, decoded: string, insertions: readonly Insertion[]): Buffer {
  const codec = CODECS.find(
    ({ decode }) => decode(bytes).replace(BYTE_ORDER_MARK, "").replace(LINE_END, "\n") === decoded,
  );
  if (!codec) return bytes;
  let raw = codec.decode(bytes);
  const markLength = BYTE_ORDER_MARK.exec(raw)?.[0].length ?? 0;
  const ends = raw.match(LINE_END) ?? [];
  for (const { at, text } of insertions.toSorted((a, b) => b.at - a.at)) {
    const endsBefore = ends.slice(0, decoded.slice(0, at).split("\n").length - 1);
    const offset = markLength + at + endsBefore.join("").length - endsBefore.length;
    raw = raw.slice(0, offset) + text.replaceAll("\n", endsBefore.at(-1) ?? "\n") + raw.slice(offset);
  }
  return codec.encode(raw);
}
