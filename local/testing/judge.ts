import { errorIn, type Answer } from "./client";
import type { TestCase } from "./test-file";

export type Verdict =
  | { readonly kind: "passed"; readonly remark?: string }
  /** `rows` are there when the result is what differs. */
  | {
      readonly kind: "failed";
      readonly reason: string;
      readonly rows?: { readonly expected: string[]; readonly actual: string[] };
    };

const PASSED: Verdict = { kind: "passed" };
const failed = (reason: string): Verdict => ({ kind: "failed", reason });

/** A row without what JSON leaves to the writer, since versions of ClickHouse escape strings differently. */
function plainRow(row: string): string {
  try {
    JSON.parse(row);
    return row.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|\s+/g, (token) =>
      token.trim() ? JSON.stringify(JSON.parse(token)) : "",
    );
  } catch {
    return row;
  }
}

function rowsOf(text: string): string[] {
  const rows = text.replace(/\n+$/, "");
  return rows ? rows.split("\n").map(plainRow) : [];
}

/** ClickHouse's wording changes with its version, so its errors are compared by their names. */
function isSameError(expected: string, actual: string): boolean {
  const essence = (message: string): string =>
    /\(([A-Z]+(?:_[A-Z\d]+)+)\)/.exec(message)?.[1] ?? message.replace(/^\[Error\]/, "").trim();
  return essence(expected) === essence(actual);
}

function judgeError({ expectedStatus, expectedResult }: TestCase, answer: Answer): Verdict {
  const message = errorIn(answer);
  if (expectedStatus !== answer.status)
    return failed(`Expected status ${expectedStatus ?? 200}, got ${answer.status}: ${message}`);
  if (!expectedResult || isSameError(expectedResult, message)) return PASSED;
  return {
    kind: "failed",
    reason: "The error is another one.",
    rows: { expected: rowsOf(expectedResult), actual: rowsOf(message) },
  };
}

/** Whether an answer is the one that a test expects. */
export function judge(test: TestCase, answer: Answer): Verdict {
  if (answer.status >= 400) return judgeError(test, answer);
  if (test.expectedResult === undefined)
    return failed("The test has no expected_result. Write one, or record it with --update.");
  const [expected, actual] = [rowsOf(test.expectedResult), rowsOf(answer.text)];
  const status =
    (test.expectedStatus ?? 0) >= 400 ? `Expected status ${test.expectedStatus}, got ${answer.status}` : undefined;
  if (expected.join("\n") === actual.join("\n")) {
    return status
      ? { kind: "passed", remark: `${status}. As in tb, the rows decide when the request succeeds.` }
      : PASSED;
  }
  const isReordered = expected.toSorted().join("\n") === actual.toSorted().join("\n");
  const counts = `Expected ${expected.length} ${expected.length === 1 ? "row" : "rows"}, got ${actual.length}.`;
  const difference = isReordered
    ? "The rows come in another order. Give the query an ORDER BY without ties."
    : expected.length === actual.length
      ? "The rows differ."
      : counts;
  return { kind: "failed", reason: status ? `${status}.` : difference, rows: { expected, actual } };
}
