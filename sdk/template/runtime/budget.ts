import { TEMPLATE_LIMITS } from "../limits";
import { fail } from "../template-error";
import { asItems, asString, checkLength, type Value } from "./value";

/** Copying a string costs far less for each character than walking a list does for each item. */
const CHARACTERS_PER_UNIT = 4;
const WORK_PER_ERROR = 1000;

/** What is left for one request. Every value is paid for by its size, so no operation on it can run away. */
export class Budget {
  private iterations = 0;
  private work = 0;

  iterate(): void {
    const limit = TEMPLATE_LIMITS.iterations;
    if (++this.iterations > limit) fail(`loops ran more than ${limit} times`, "limit");
  }

  /** An error that a template catches costs as much as many values do. */
  recover(): void {
    this.work += WORK_PER_ERROR;
  }

  charge(value: Value, depth = 0): void {
    const { work, expressionNesting } = TEMPLATE_LIMITS;
    const length = asString(value)?.length ?? 0;
    checkLength(length);
    this.work += 1 + length / CHARACTERS_PER_UNIT;
    if (this.work > work) fail(`the template handled more than ${work} values`, "limit");
    if (depth > expressionNesting) fail(`a value is nested more than ${expressionNesting} levels deep`, "limit");
    for (const item of value instanceof Map ? [...value].flat() : (asItems(value) ?? [])) this.charge(item, depth + 1);
  }
}
