export interface LocalOptions {
  /**
   * The port to listen on; 0 takes a free one.
   * @default 0
   */
  readonly port?: number;
  /**
   * The address to listen on. Whoever can reach the server can fetch its admin token.
   * @default "127.0.0.1"
   */
  readonly host?: string;
  /**
   * A folder that keeps rows, deployments, tokens and secrets from one start to the next. It is created if missing.
   * @default a temporary folder, removed on close
   */
  readonly dir?: string;
  /**
   * Keeps every deployment migrating for at least this long, to try a client against a slow one.
   * @default 0
   */
  readonly deployDelayMs?: number;
  /**
   * How many branches a workspace may have.
   * @default 10
   */
  readonly maxBranches?: number;
  /**
   * The Kafka brokers beyond this machine that the server may connect to, by host name; `"*"` is any.
   * @default []
   */
  readonly kafkaHosts?: readonly string[];
}

export interface LocalServer {
  /** `http://127.0.0.1:7181` */
  readonly url: string;
  /** The admin token of the default workspace. */
  readonly token: string;
  /** Stops the server, and frees its port and its folder. */
  close(): Promise<void>;
}
