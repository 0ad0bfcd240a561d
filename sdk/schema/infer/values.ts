/** A schema entry's type, whether or not `column()` wraps it. */
export type TypeOf<TColumn> = TColumn extends { readonly type: infer TType } ? TType : TColumn;

/** A value as it is stored. */
export type StoredOf<T> = T extends { readonly _type: infer TType } ? TType : never;

/** A value as an endpoint returns it. */
export type OutputOf<T> = T extends { readonly _output: infer TOutput }
  ? unknown extends TOutput
    ? StoredOf<T>
    : TOutput
  : StoredOf<T>;

/** A value as the client takes it. */
export type InputOf<T> = T extends { readonly _input: infer TInput }
  ? unknown extends TInput
    ? StoredOf<T>
    : TInput
  : StoredOf<T>;

/** One object type out of an intersection, so that editors and errors show its properties. */
export type Simplify<T> = { [K in keyof T]: T[K] } & unknown;
