/** A value's text without what a type adds to it: quotes, padding, a midnight, trailing zeros. */
export function essence(text: unknown): string {
  const bare = String(text)
    .replace(/['\0]/g, "")
    .replace(/^true$/, "1")
    .replace(/^false$/, "0");
  return bare
    .replace(/(\.\d*?)0+$/, "$1")
    .replace(/\.$/, "")
    .replace(/ 00:00:00$/, "");
}
