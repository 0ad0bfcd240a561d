import { tokenize } from "../../schema/sql/tokenize";
import { TEMPLATE_LIMITS } from "../limits";
import { fail, located } from "../template-error";

interface ValueSpan {
  readonly start: number;
  readonly end: number;
  readonly line: number;
}

/** Collects a template's SQL, and checks that no value has changed what the text around it means. */
export class Output {
  private readonly values: ValueSpan[] = [];
  private sql = "";
  private endsInMinus = false;

  addText(text: string): void {
    const limit = TEMPLATE_LIMITS.characters;
    if (this.sql.length + text.length > limit) fail(`the SQL is longer than ${limit} characters`, "limit");
    this.sql += text;
    if (text) this.endsInMinus = text.endsWith("-");
  }

  addValue(text: string, line: number): void {
    // A negative number after a minus would open a comment.
    if (this.endsInMinus && text.startsWith("-")) this.addText(" ");
    this.values.push({ start: this.sql.length, end: this.sql.length + text.length, line });
    this.addText(text);
  }

  /**
   * Escaping makes a value safe where a token may begin. Inside the template's own quotes or comments it is safe only
   * if it stays inside them: in `'{{String(x)}}'` the value's quotes would close the template's.
   */
  finish(): string {
    const tokens = this.values.length > 0 ? tokenize(this.sql) : [];
    let at = 0;
    for (const { start, end, line } of this.values) {
      while ((tokens[at + 1]?.start ?? Infinity) <= start) at++;
      const token = tokens[at];
      if (!token || token.start === start) continue;
      const opensComment = token.text.startsWith("/*") && this.sql.slice(start, end).includes("/*");
      if (opensComment || end > token.start + token.text.length) {
        const reason =
          "a value would break out of the quotes or the comment around its tag. A value brings its own quotes: write concat('%', {{String(x)}}, '%')";
        located({ line }, () => fail(reason));
      }
    }
    return this.sql;
  }
}
