const MAX_CHARACTERS = 8_000_000;

/** Remembers values by a text, within a bound on memory. When it is full it starts again, which costs only time. */
export class TextCache<Value> {
  private readonly values = new Map<string, Value>();
  private characters = 0;

  get(key: string): Value | undefined {
    return this.values.get(key);
  }

  set(key: string, value: Value): void {
    const size = key.length + (typeof value === "string" ? value.length : 0);
    if ((this.characters += size) > MAX_CHARACTERS) {
      this.values.clear();
      this.characters = size;
    }
    this.values.set(key, value);
  }
}
