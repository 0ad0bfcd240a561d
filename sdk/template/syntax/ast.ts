export type Literal = null | boolean | bigint | number | string;
export type Arithmetic = "+" | "-" | "*" | "/" | "//" | "%" | "**";
export type Comparison = "==" | "!=" | "<" | "<=" | ">" | ">=" | "in" | "not in" | "is" | "is not";

export interface Arguments {
  readonly args: readonly Expression[];
  readonly keywords: ReadonlyMap<string, Expression>;
}

/** Functions are not values, so what is called is always a plain name. */
export interface Call extends Arguments {
  readonly kind: "call";
  readonly name: string;
}

export interface Comprehension {
  readonly kind: "comprehension";
  readonly element: Expression;
  readonly target: Expression;
  readonly source: Expression;
  readonly condition?: Expression;
}

/** The part of Python's expression language that templates use. */
export type Expression =
  | { readonly kind: "literal"; readonly value: Literal }
  | { readonly kind: "name"; readonly name: string }
  | { readonly kind: "list" | "tuple" | "set" | "format"; readonly items: readonly Expression[] }
  | { readonly kind: "dict"; readonly entries: readonly (readonly [Expression, Expression])[] }
  | { readonly kind: "unary"; readonly operator: "-" | "+" | "not"; readonly operand: Expression }
  | { readonly kind: "binary"; readonly operator: Arithmetic; readonly left: Expression; readonly right: Expression }
  | { readonly kind: "and" | "or"; readonly items: readonly Expression[] }
  | {
      readonly kind: "compare";
      readonly first: Expression;
      readonly rest: readonly (readonly [Comparison, Expression])[];
    }
  | { readonly kind: "conditional"; readonly test: Expression; readonly yes: Expression; readonly no: Expression }
  | { readonly kind: "attribute"; readonly target: Expression; readonly name: string }
  | { readonly kind: "index"; readonly target: Expression; readonly index: Expression }
  | { readonly kind: "slice"; readonly target: Expression; readonly bounds: readonly Expression[] }
  | ({ readonly kind: "method"; readonly target: Expression; readonly name: string } & Arguments)
  | Call
  | Comprehension;

/** One section of a block: the tag that opens it, and what follows up to the next tag of that block. */
export interface Section {
  readonly keyword: "if" | "elif" | "else" | "for" | "while" | "try" | "except" | "finally";
  readonly line: number;
  /** The condition, or what a `for` runs over. */
  readonly expression?: Expression;
  /** What a `for` assigns. */
  readonly target?: Expression;
  readonly body: readonly Chunk[];
}

export interface Block {
  readonly kind: "block";
  readonly sections: readonly [Section, ...Section[]];
  /** Offsets in the template. */
  readonly start: number;
  readonly end: number;
}

export interface Assignment {
  /** Empty for a statement such as `items.append(1)`. */
  readonly targets: readonly Expression[];
  readonly expression: Expression;
}

export type Chunk =
  | { readonly kind: "text"; readonly text: string }
  | { readonly kind: "output"; readonly line: number; readonly expression: Expression; readonly source: string }
  | ({ readonly kind: "set"; readonly line: number } & Assignment)
  | { readonly kind: "break" | "continue" }
  | Block;

export interface Template {
  readonly body: readonly Chunk[];
  /** The names that `set` or `for` assign. As in a Python function, none of them is ever a parameter. */
  readonly locals: ReadonlySet<string>;
}
