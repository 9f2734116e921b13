/** Runs steps one at a time, in order. One that fails does not stop the next. */
export class Turns {
  #last: Promise<unknown> = Promise.resolve();

  take<T>(step: () => Promise<T>): Promise<T> {
    const outcome = this.#last.then(step);
    this.#last = outcome.catch(() => {});
    return outcome;
  }

  /** Resolves once the steps taken so far are over. */
  async over(): Promise<void> {
    await this.#last;
  }
}
