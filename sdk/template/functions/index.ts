import { BUILTINS } from "./builtins";
import { DATE_FUNCTIONS } from "./date-functions";
import type { TemplateFunction } from "./signature";
import { SQL_FUNCTIONS } from "./sql-functions";
import { TYPE_FUNCTIONS } from "./type-functions";

/** Every function that a template can call. */
export const FUNCTIONS: ReadonlyMap<string, TemplateFunction> = new Map([
  ...Object.entries({ ...BUILTINS, ...DATE_FUNCTIONS, ...SQL_FUNCTIONS }),
  ...TYPE_FUNCTIONS,
]);
