/** A value that another resource has yet to produce: a Pulumi `Output` or a promise. */
export type Pending<T> = PromiseLike<T> | { apply(callback: (value: T) => never): unknown };

/** A value, or a Pulumi `Output` or promise of one. Pulumi's `Input<T>` fits. */
export type Deferred<T> = T | Pending<T>;

/** Any string. In a union with literals it keeps them apart, for editors to suggest and for inference. */
export type OtherString = string & Record<never, never>;

/** Datafile lines by directive name. A list writes the directive once for each item. */
export type RawDirectives = Readonly<Record<string, string | readonly string[]>>;

/** What every datasource and pipe can have. */
export interface ResourceOptions {
  /** Shown in Tinybird's UI and API. Markdown is fine. */
  readonly description?: string;
  /**
   * Labels that group resources in Tinybird's UI.
   * @example ["billing", "internal"]
   */
  readonly tags?: readonly string[];
  /**
   * Directives that have no option here, written to the datafile as they are.
   * @example { KAFKA_TARGET_PARTITIONS: "4" }
   */
  readonly directives?: RawDirectives;
}
