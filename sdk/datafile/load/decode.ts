import { UserError } from "../../schema/user-error";
import { NOT_TEXT } from "../parse/parse-datafile";

export interface Decoded {
  /** With LF line ends and no byte-order mark. */
  readonly text: string;
  /** The first line that depends on the code page, when the file is not Unicode and Windows-1252 was assumed. */
  readonly guessedAt?: number;
}

/** Bytes 0x80 to 0x9F. Some versions of Node decode "windows-1252" as Latin-1, which has control codes here. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";
/** Western text has accents among plain letters. Four different high bytes in a row are a word in another script. */
const OTHER_SCRIPT = /(?:([\x80-\x9f\xa1-\xff])(?!\1)){4}/;
const SNIFFED_BYTES = 64;

/** By the byte-order mark, or by where the zero bytes of the first, ASCII, characters fall. */
function encodingOf(bytes: Buffer): string {
  const start = bytes.toString("hex", 0, 4);
  if (start === "fffe0000" || start === "0000feff") throw new UserError("The file is UTF-32. Save it as UTF-8.");
  if (start.startsWith("fffe")) return "utf-16le";
  if (start.startsWith("feff")) return "utf-16be";
  const head = bytes.subarray(0, SNIFFED_BYTES);
  const isZeroAt = (parity: number): boolean =>
    head.filter((byte, at) => at % 2 === parity && byte === 0).length > head.length / 4;
  if (isZeroAt(0) === isZeroAt(1)) return "utf-8";
  return isZeroAt(1) ? "utf-16le" : "utf-16be";
}

function decodeStrictly(bytes: Buffer, encoding: string): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split(/\r\n?|\n/).length;
}

function refuseAt(text: string, pattern: RegExp, message: string): void {
  const offset = text.search(pattern);
  if (offset >= 0) throw new UserError([{ line: lineAt(text, offset), message }]);
}

function decodeWindows1252(bytes: Buffer): string {
  const [latin1, utf8] = [bytes.toString("latin1"), bytes.toString("utf8")];
  refuseAt(latin1, /\0/, NOT_TEXT);
  // Reading the UTF-8 part of such a file as Windows-1252 would garble it.
  if (/[^\0-\x7f\ufffd]/.test(utf8)) {
    refuseAt(utf8, /\ufffd/, "The file mixes UTF-8 with another encoding, or is in an Asian one. Save it as UTF-8.");
  }
  refuseAt(
    latin1,
    OTHER_SCRIPT,
    "The file is neither UTF-8 nor, by the look of this line, Windows-1252. Save it as UTF-8.",
  );
  return latin1.replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252.charAt(byte.charCodeAt(0) - 0x80));
}

/** A file's text, from UTF-8, UTF-16 or Windows-1252. Throws a `UserError` for anything else. */
export function decode(bytes: Buffer): Decoded {
  const encoding = encodingOf(bytes);
  const unicode = decodeStrictly(bytes, encoding);
  if (unicode === undefined && encoding !== "utf-8")
    throw new UserError("The file is broken UTF-16. Save it as UTF-8.");
  refuseAt(unicode ?? "", /\0/, NOT_TEXT);
  const text = (unicode ?? decodeWindows1252(bytes))
    .replace(/\r{1,2}\n|\r/g, "\n")
    // Files that were joined keep a byte-order mark at each seam, and old Windows tools end one with Ctrl+Z.
    .replace(/^\ufeff+|\x1a$/gm, "");
  if (unicode !== undefined) return { text };
  return { text, guessedAt: lineAt(text, text.search(/[^\0-\x7f]/)) };
}
