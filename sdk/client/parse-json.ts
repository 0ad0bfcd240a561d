/** Sixteen digits where a number can start. Fifteen always fit a double. */
const MAY_BE_WIDE = /[:,[]\s*-?\d{16}/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|[-\d][-+.\deE]*/g;

/** `JSON.parse`, except that an integer which a double would round becomes a bigint. */
export function parseExact(text: string): unknown {
  if (!MAY_BE_WIDE.test(text)) return JSON.parse(text);
  // Such integers go through as strings, behind a mark that no string in the data can be expected to start with.
  const mark = `${Math.random()}n`;
  return JSON.parse(
    text.replace(STRING_OR_NUMBER, (token) =>
      /^-?\d{16,}$/.test(token) && !Number.isSafeInteger(+token) ? `"${mark}${token}"` : token,
    ),
    (_, value) => (typeof value === "string" && value.startsWith(mark) ? BigInt(value.slice(mark.length)) : value),
  );
}
