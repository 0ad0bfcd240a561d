/** Where a column's value is in an event when nothing says otherwise. Tinybird reads an array only through `[:]`. */
export function defaultJsonPath(name: string, type: string): string {
  return `$${/^\w+$/.test(name) ? `.${name}` : `['${name}']`}${/^\s*Array\s*\(/.test(type) ? "[:]" : ""}`;
}
