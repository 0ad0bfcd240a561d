/** How deep arrays and objects may nest in one row. */
export const MAX_JSON_DEPTH = 256;

const [TAB, LINE_FEED, RETURN, SPACE, QUOTE, COMMA, COLON, BACKSLASH] = [9, 10, 13, 32, 34, 44, 58, 92];
const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = [91, 93, 123, 125];
const SCALAR = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null/y;
/** Half a surrogate pair has no UTF-8 form, so it is refused. */
const ESCAPE =
  /\\(?:["\\/bfnrt]|u(?:[dD][89abAB][\da-fA-F]{2}\\u[dD][c-fC-F][\da-fA-F]{2}|(?![dD][89a-fA-F])[\da-fA-F]{4}))/y;

/** The parts of a document to keep. */
export interface Selection {
  /** Where the text of this value goes. */
  slot?: number;
  readonly children: Map<string | number, Selection>;
}

/** The text of a JSON value, exactly as it was written. */
export type JsonText = string;

/** Thrown without a stack trace: a file of bad lines would otherwise spend its time making them. */
const MALFORMED = new SyntaxError("not valid JSON");

/**
 * Checks JSON and cuts values out of it as text. `JSON.parse` would round 64-bit integers and decimals, and respell
 * the objects that go into `String` columns.
 */
class Scanner {
  at = 0;
  private escaped = false;

  constructor(
    private readonly text: string,
    private readonly slots: (JsonText | undefined)[],
    private readonly onChild?: (key: string | number, value: JsonText) => void,
  ) {}

  /** Skips white space and returns the code of the next character: NaN at the end. */
  peek(): number {
    let code = this.text.charCodeAt(this.at);
    while (code === SPACE || code === LINE_FEED || code === RETURN || code === TAB)
      code = this.text.charCodeAt(++this.at);
    return code;
  }

  value(selection: Selection | undefined, depth: number): void {
    const first = this.peek();
    const start = this.at;
    if (first === QUOTE) this.string();
    else if (first === OPEN_OBJECT) this.children(selection, depth, CLOSE_OBJECT);
    else if (first === OPEN_ARRAY) this.children(selection, depth, CLOSE_ARRAY);
    else this.at = this.match(SCALAR, start);
    if (selection?.slot !== undefined) this.slots[selection.slot] ??= this.text.slice(start, this.at);
  }

  private match(pattern: RegExp, from: number): number {
    pattern.lastIndex = from;
    if (!pattern.test(this.text)) throw MALFORMED;
    return pattern.lastIndex;
  }

  private string(): void {
    const { text } = this;
    let at = this.at + 1;
    this.escaped = false;
    for (let code = text.charCodeAt(at); code !== QUOTE; code = text.charCodeAt(at)) {
      if (code === BACKSLASH) {
        at = this.match(ESCAPE, at);
        this.escaped = true;
      } else if (code >= SPACE) at++;
      else throw MALFORMED;
    }
    this.at = at + 1;
  }

  private key(): string {
    if (this.peek() !== QUOTE) throw MALFORMED;
    const start = this.at;
    this.string();
    const key = this.escaped ? stringOf(this.text.slice(start, this.at)) : this.text.slice(start + 1, this.at - 1);
    if (this.peek() !== COLON) throw MALFORMED;
    this.at++;
    return key;
  }

  private children(selection: Selection | undefined, depth: number, closer: number): void {
    if (depth >= MAX_JSON_DEPTH) throw MALFORMED;
    const wanted = selection?.children.size ? selection.children : undefined;
    this.at++;
    for (let index = 0; this.peek() !== closer; index++) {
      if (index > 0 && this.text.charCodeAt(this.at++) !== COMMA) throw MALFORMED;
      const key = closer === CLOSE_OBJECT ? this.key() : index;
      const start = this.at;
      this.value(wanted?.get(key), depth + 1);
      if (depth === 0) this.onChild?.(key, this.text.slice(start, this.at).trimStart());
    }
    this.at++;
  }
}

function scan(scanner: Scanner, selection?: Selection): boolean {
  try {
    scanner.value(selection, 0);
    return Number.isNaN(scanner.peek());
  } catch (error) {
    if (error === MALFORMED) return false;
    throw error;
  }
}

/** Fills `slots` with the selected values. False when the text is not one JSON value. Of two equal keys the first wins. */
export function selectJson(text: string, selection: Selection, slots: (JsonText | undefined)[]): boolean {
  return scan(new Scanner(text, slots), selection);
}

/** Whether the text is one JSON value. */
export function isJson(text: string): boolean {
  return scan(new Scanner(text, []));
}

/** The members of an object by key, or the items of an array by index. */
export function childrenOf(json: JsonText): [key: string | number, value: JsonText][] {
  const children: [string | number, JsonText][] = [];
  scan(new Scanner(json, [], (key, value) => children.push([key, value])));
  return children;
}

/** What a JSON string holds. Any other value comes back as its text. */
export function stringOf(json: JsonText): string {
  if (json.charCodeAt(0) !== QUOTE) return json;
  return json.includes("\\") ? (JSON.parse(json) as string) : json.slice(1, -1);
}
