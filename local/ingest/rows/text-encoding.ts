import { isUtf8 } from "node:buffer";
import { UserError } from "../../../sdk/schema/user-error";

const LINE_FEED = 10;
const UTF8_MARK = "efbbbf";

/** Where the line that holds `from` ends. */
export function lineEnd(bytes: Buffer, from: number): number {
  const end = bytes.indexOf(LINE_FEED, from);
  return end < 0 ? bytes.length : end;
}

/** UTF-16 shows by its byte-order mark, or by the zero bytes beside the first two ASCII characters. */
function utf16Of(head: string): string | undefined {
  if (/^(fffe|(?!00)..00(?!00)..00)/.test(head)) return "utf-16le";
  return /^(feff|00(?!00)..00(?!00)..)/.test(head) ? "utf-16be" : undefined;
}

/** Text as UTF-8 without a byte-order mark. Bytes that are not UTF-16 stay as they are, valid or not. */
export function toUtf8(bytes: Buffer): Buffer {
  const head = bytes.toString("hex", 0, 4);
  if (head === "fffe0000" || head === "0000feff") throw new UserError("The file is UTF-32. Save it as UTF-8.");
  const encoding = utf16Of(head);
  if (!encoding) return head.startsWith(UTF8_MARK) ? bytes.subarray(UTF8_MARK.length / 2) : bytes;
  try {
    return Buffer.from(new TextDecoder(encoding, { fatal: true }).decode(bytes));
  } catch {
    throw new UserError("The file starts as UTF-16 but is not valid UTF-16. Save it as UTF-8.");
  }
}

/** As `toUtf8`, but refuses a legacy code page: which one it is cannot be told from the bytes. */
export function requireUtf8(input: Buffer): Buffer {
  const bytes = toUtf8(input);
  if (isUtf8(bytes)) return bytes;
  let line = 1;
  for (let start = 0; isUtf8(bytes.subarray(start, lineEnd(bytes, start))); line++) start = lineEnd(bytes, start) + 1;
  throw new UserError([{ line, message: 'the file is not UTF-8. Save it as UTF-8 ("CSV UTF-8" in a spreadsheet).' }]);
}
