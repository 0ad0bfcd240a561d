import { didYouMean } from "../closest";
import type { RawDirectives } from "../definitions/common-options";
import type { ConnectionLike } from "../definitions/connections";
import type { TokenLike } from "../definitions/token";
import type { RawDirective, ResourceKind } from "../model";
import { UNKNOWN_VALUE } from "../placeholder";
import type { Problem } from "../user-error";

/** Where a deferred value or a credential stands. */
export interface ValuePlace {
  readonly kind: ResourceKind;
  /** The resource's name. */
  readonly name: string;
  /** The option: `secret`, `topic`. */
  readonly field: string;
  /** The option's directive: `KAFKA_SECRET`. */
  readonly directive: string;
  readonly credential: boolean;
}

export interface ToModelOptions {
  /** Gives the model's text for each deferred value, and for each credential that is not a `secret()` yet. */
  resolve?(value: unknown, place: ValuePlace): string;
  /** The consumer group of a Kafka datasource that names none. */
  groupId?(datasourceName: string): string;
  /** A token may list resources that are not in the project. */
  readonly partial?: boolean;
}

/** What converting a project gathers on the way. */
export interface Gathered {
  readonly problems: Problem[];
  readonly connections: Set<ConnectionLike>;
  readonly tokens: Set<TokenLike>;
}

/** Whether a value is a Pulumi Output or a promise. */
export function isDeferred(value: unknown): boolean {
  const has = (method: string): boolean => typeof Reflect.get(value as object, method) === "function";
  return typeof value === "object" && value !== null && (has("apply") || has("then"));
}

/** The object without its undefined values: in the model, an absent option is an absent key. */
export function compact<T extends object>(value: T): T {
  return Object.fromEntries(Object.entries(value).filter(([, item]) => item !== undefined)) as T;
}

/** Text without the indentation that its lines share. Anything else is left for validation to name. */
export function dedent<T>(text: T): T {
  if (typeof text !== "string") return text;
  const lines = text.split(/\r\n?|\n/);
  const indents = lines.filter((line) => line.trim() !== "").map((line) => line.search(/[^ \t]/));
  const shared = indents.reduce((least, indent) => Math.min(least, indent), Infinity);
  return lines
    .map((line) => line.slice(shared))
    .join("\n")
    .trim() as T;
}

/**
 * The conversion of one definition. Plain JavaScript and transpile-only programs get here unchecked, so each reader
 * reports what is not the shape it expects and carries on.
 */
export class Conversion {
  constructor(
    readonly kind: ResourceKind | "token",
    readonly name: string,
    readonly options: ToModelOptions,
    readonly gathered: Gathered,
  ) {}

  report(message: string): void {
    this.gathered.problems.push({ resource: `${this.kind} "${this.name}"`, message });
  }

  /** An object's entries, without those that are undefined. */
  entries<T>(value: Readonly<Record<string, T>> | undefined, what: string): [string, T][] {
    if (value === undefined) return [];
    if (typeof value === "object" && value !== null && !Array.isArray(value) && !isDeferred(value)) {
      return Object.entries(value).filter(([, item]) => item !== undefined);
    }
    this.report(`${what} must be an object.`);
    return [];
  }

  /** A group of options. A misspelt one would otherwise be dropped without a word. */
  known<T extends object>(value: T, what: string, names: readonly string[]): T {
    const entries = this.entries(value as Record<string, unknown>, what);
    for (const [name] of entries.filter(([key]) => !names.includes(key))) {
      const hint = didYouMean(name, names) || ` The options are ${names.join(", ")}.`;
      this.report(`${what} has no option "${name}".${hint}`);
    }
    return Object.fromEntries(entries) as T;
  }

  list<T>(value: readonly T[] | undefined, what: string): readonly T[] {
    if (value === undefined || Array.isArray(value)) return value ?? [];
    this.report(`${what} must be an array.`);
    return [];
  }

  directives(value: RawDirectives | undefined): RawDirective[] {
    return this.entries(value, "directives").flatMap(([name, values]) =>
      [values].flat().map((item) => ({ name: name.toUpperCase(), value: item })),
    );
  }

  /** The text of an option that may be deferred. */
  text(value: unknown, field: string, directive: string): string {
    if (!isDeferred(value) || this.kind === "token") return value as string;
    const { kind, name } = this;
    if (this.options.resolve) return this.options.resolve(value, { kind, name, field, directive, credential: false });
    this.report(
      `${field} is a Pulumi Output or a promise, which only a Pulumi program can resolve. Give a string here.`,
    );
    return UNKNOWN_VALUE;
  }

  /** The name of a definition, or a name given as it is. */
  reference(value: unknown, what: string, type: "connection" | "datasource"): string {
    if (typeof value === "string") return value;
    const definition = value as Partial<Record<"_type" | "_name", string>> | undefined;
    if (definition?._type !== type) {
      this.report(`${what} must be a ${type}'s definition or name.${value === undefined ? UNDEFINED_HINT : ""}`);
      return UNKNOWN_VALUE;
    }
    if (type === "connection") this.gathered.connections.add(value as ConnectionLike);
    return definition._name as string;
  }
}

/** The usual reason for a definition that is undefined. */
export const UNDEFINED_HINT = " It is undefined; if it is imported, check that no two files import each other.";
