interface Waiter {
  readonly exclusive: boolean;
  start(): void;
}

/** A readers-writer lock that serves callers in order of arrival, so neither side starves. It is not re-entrant. */
export class Lock {
  private readonly queue: Waiter[] = [];
  private holders = 0;
  private heldExclusively = false;

  /** Runs beside other shared holders. */
  shared<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.hold(false, work);
  }

  /** Runs alone. */
  exclusive<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.hold(true, work);
  }

  private async hold<Result>(exclusive: boolean, work: () => Promise<Result>): Promise<Result> {
    await new Promise<void>((start) => {
      this.queue.push({ exclusive, start });
      this.admit();
    });
    try {
      return await work();
    } finally {
      this.holders -= 1;
      this.admit();
    }
  }

  private admit(): void {
    for (let next = this.queue[0]; next; next = this.queue[0]) {
      if (this.holders > 0 && (next.exclusive || this.heldExclusively)) return;
      this.queue.shift();
      this.holders += 1;
      this.heldExclusively = next.exclusive;
      next.start();
    }
  }
}
