import { UNKNOWN_TYPE } from "../definitions/column-types";
import { isParamValidator, type ParamLike } from "../definitions/params";
import type { PipeLike } from "../definitions/pipe";
import { isTypeValidator } from "../definitions/type-validator";
import type { JsonValue, OutputColumnModel, ParamModel, PipeContract } from "../model";
import { columnTypeOf } from "./columns";
import { compact, type Conversion } from "./conversion";

const HOLDS_UNKNOWN = new RegExp(`(?:^|[( ])${UNKNOWN_TYPE}(?:$|[,)])`);

function jsonOf(value: unknown): JsonValue | undefined {
  const text = JSON.stringify(value, (_key, item: unknown) => {
    if (typeof item !== "bigint") return item;
    return Number.isSafeInteger(Number(item)) ? Number(item) : String(item);
  });
  return text === undefined ? undefined : (JSON.parse(text) as JsonValue);
}

function convertParam(conversion: Conversion, name: string, param: ParamLike): ParamModel[] {
  if (!isParamValidator(param)) {
    const fix = isTypeValidator(param) ? "use p.*, not t.*" : "it must be a type such as p.string()";
    conversion.report(
      `parameter "${name}": ${typeof param === "function" ? "call the function, as in p.string()" : fix}.`,
    );
    return [];
  }
  return [
    compact({
      name,
      type: param._tinybirdType,
      elementType: param._element?._tinybirdType,
      required: param._required,
      markedRequired: param._requiredModifier === "required" || undefined,
      default: jsonOf(param._default),
      description: param._description,
    }),
  ];
}

function convertOutputColumn(conversion: Conversion, name: string, declared: unknown): OutputColumnModel {
  const column = columnTypeOf(conversion, `output column "${name}"`, declared);
  const type = column && !HOLDS_UNKNOWN.test(column._tinybirdType) ? column._tinybirdType : undefined;
  return compact({ name, type, optional: column?._modifiers.optional || undefined });
}

/** What a pipe's definition promises: its parameters, and its output when it declares one. */
export function convertContract(conversion: Conversion, definition: PipeLike): PipeContract {
  const params = conversion.entries(definition._params, "params");
  const output = conversion.entries(definition._output, "output");
  return compact({
    params: params.flatMap(([name, param]) => convertParam(conversion, name, param)),
    output:
      output.length > 0 ? output.map(([name, column]) => convertOutputColumn(conversion, name, column)) : undefined,
  });
}
