import type { DatasourceLike } from "../definitions/datasource";
import type { Defaulted } from "../definitions/type-validator";
import type { InputOf, Simplify, StoredOf, TypeOf } from "./values";

/** The step of a JSONPath that goes into every element of an array. */
type Each = "[:]";

/** `.a['b c'][:].d` as `["a", "b c", "[:]", "d"]`. */
type Steps<TPath extends string> = TPath extends ""
  ? []
  : TPath extends `${Each}${infer TRest}`
    ? [Each, ...Steps<TRest>]
    : TPath extends `['${infer TKey}']${infer TRest}`
      ? [TKey, ...Steps<TRest>]
      : TPath extends `["${infer TKey}"]${infer TRest}`
        ? [TKey, ...Steps<TRest>]
        : TPath extends `[${infer TIndex}]${infer TRest}`
          ? [TIndex, ...Steps<TRest>]
          : TPath extends `.${infer TRest}`
            ? Steps<TRest>
            : TPath extends `${FirstKey<TPath>}${infer TRest}`
              ? [FirstKey<TPath>, ...Steps<TRest>]
              : [];

type Before<TText extends string, TMark extends string> = TText extends `${infer THead}${TMark}${string}`
  ? THead
  : TText;
type FirstKey<TPath extends string> = Before<Before<TPath, ".">, "[">;

type OwnPath<TColumn> = TColumn extends { readonly type: unknown; readonly jsonPath?: infer TPath }
  ? Extract<TPath, string>
  : never;
/** A type of `@tinybirdco/sdk` says that it has a path, but not which. */
type TypePath<TType> = TType extends { readonly _path: infer TPath extends string }
  ? TPath
  : TType extends { readonly _modifiers: { readonly jsonPath: string } }
    ? string
    : never;
type PathOf<TColumn> = [OwnPath<TColumn>] extends [never] ? TypePath<TypeOf<TColumn>> : OwnPath<TColumn>;

/** A path that is not a literal could be anywhere, which is as good as `$`: the event may hold anything more. */
type StepsOf<TName, TPath> = [TPath] extends [never]
  ? [TName]
  : [TPath] extends [`$${infer TRest}`]
    ? Steps<TRest>
    : [];

type IsOptional<TType> = TType extends { readonly _modifiers: Defaulted }
  ? true
  : unknown extends StoredOf<TType>
    ? false
    : null extends StoredOf<TType>
      ? true
      : false;

/** One column: the steps that are left to its value, the value, and whether an event may leave it out. */
interface Field<TSteps = unknown, TValue = unknown, TOptional = unknown> {
  steps: TSteps;
  value: TValue;
  optional: TOptional;
}

type Fields<TSchema> = {
  [K in keyof TSchema]: TypeOf<TSchema[K]> extends { readonly _path: "" }
    ? never
    : Field<StepsOf<K, PathOf<TSchema[K]>>, InputOf<TypeOf<TSchema[K]>>, IsOptional<TypeOf<TSchema[K]>>>;
}[keyof TSchema];

type Keys<TField> = TField extends Field<[infer TKey extends PropertyKey, ...unknown[]]> ? TKey : never;
type RequiredKeys<TField> = Keys<Extract<TField, { optional: false }>>;

type Under<TField, TKey> =
  TField extends Field<[TKey, ...infer TRest], infer TValue, infer TOptional> ? Field<TRest, TValue, TOptional> : never;

type Element<TValue> = TValue extends readonly (infer TElement)[] ? TElement : unknown;
type Elements<TField> =
  TField extends Field<[Each, ...infer TRest], infer TValue>
    ? Field<TRest, Element<TValue>, null extends Element<TValue> ? true : false>
    : never;

/** An object that one column takes whole may hold more than the other columns pick from it. */
type Rest<TField> = [Extract<TField, { steps: [] }>] extends [never] ? unknown : { [key: string]: unknown };

type ObjectOf<TField> = Simplify<
  { [K in RequiredKeys<TField>]: Shape<Under<TField, K>> } & {
    [K in Exclude<Keys<TField>, RequiredKeys<TField>>]?: Shape<Under<TField, K>>;
  }
> &
  Rest<TField>;

type ValueOf<TField> = TField extends Field<unknown, infer TValue> ? TValue : never;

type Shape<TField> = [Keys<TField>] extends [never]
  ? ValueOf<TField>
  : Each extends Keys<TField>
    ? readonly Shape<Elements<TField>>[]
    : ObjectOf<TField>;

/**
 * An event as `ingest` takes it. It is nested as the JSONPaths say, and may leave out columns that are nullable or have
 * a default. A date may be a `Date`, a wide integer a `number` or a `bigint`, and a map a plain object.
 */
export type InferEvent<T> = T extends DatasourceLike ? ObjectOf<Fields<T["_schema"]>> : never;
