import type { Session } from "chdb";
import { loadChdb } from "./load-chdb";

/**
 * Each running query takes one of Node's worker threads; see `prepareProcess`. Node uses them in turn, so the more
 * there are, the colder each is: with 64, a small query takes twice the CPU that it does with 4.
 */
export const MAX_RUNNING_QUERIES = 12;
const MAX_IDLE_SESSIONS = 64;
/** Where a name without a database is looked up. In chDB's own default, it would be taken for a file's. */
const EMPTY_DATABASE = "nothing";
const CONNECTION_ARGUMENTS = ["--database_atomic_delay_before_drop_table_sec=0"];

/** Connections to the process's one ClickHouse. A connection runs one query at a time, and keeps its settings. */
export class SessionPool {
  private readonly chdb = loadChdb();
  /** ClickHouse shuts down with its last connection, so this one is never lent or closed early. */
  private readonly anchor: Session;
  private readonly idle: { readonly setup: string; readonly session: Session }[] = [];
  private closed = false;

  constructor(
    private readonly folder: string,
    private readonly commonSetup: string,
  ) {
    this.anchor = this.connect();
    this.anchor.query(`CREATE DATABASE IF NOT EXISTS ${EMPTY_DATABASE} ENGINE = Memory`);
  }

  /** Lends a connection on which the statement `setup`, if not empty, has run. */
  async use<Result>(setup: string, work: (session: Session) => Promise<Result>): Promise<Result> {
    if (this.closed) throw new Error("The server is closing.");
    const index = this.idle.findLastIndex((entry) => entry.setup === setup);
    const session = (index === -1 ? undefined : this.idle.splice(index, 1)[0]?.session) ?? this.open(setup);
    try {
      const result = await work(session);
      this.idle.push({ setup, session });
      if (this.idle.length > MAX_IDLE_SESSIONS) this.idle.shift()?.session.close();
      return result;
    } catch (error) {
      // A connection keeps the output of a query that failed half-way, and would put it before the next one's.
      session.close();
      throw error;
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.chdb.drainPending();
    // The last queries give their connections back a moment after they end.
    await new Promise(setImmediate);
    for (const { session } of this.idle.splice(0)) session.close();
    this.anchor.close();
  }

  private connect(): Session {
    return new this.chdb.Session(this.folder, { connectionArgs: CONNECTION_ARGUMENTS });
  }

  private open(setup: string): Session {
    const session = this.connect();
    try {
      session.query(`USE ${EMPTY_DATABASE}; ${this.commonSetup}`);
      session.query(setup);
      return session;
    } catch (error) {
      session.close();
      throw error;
    }
  }
}
