// The messages of one run that wait their turn. The aggregator only ever says what it wants now, so a later
// message takes the place of a waiting one of its kind, and however many it sends, at most three wait.
import type { HeaderOf, Message } from '@blindmeans/protocol/messages';

export type RunMessage = Message<HeaderOf<'invite' | 'begin' | 'round' | 'result'>>;

export class Inbox {
  /** In the order in which each kind first came. */
  readonly #waiting = new Map<string, { readonly message: RunMessage; readonly bytes: number }>();

  get bytes(): number {
    return [...this.#waiting.values()].reduce((sum, { bytes }) => sum + bytes, 0);
  }

  /** False if it took another's place, so that no more are waiting than before. */
  put(message: RunMessage, bytes: number): boolean {
    const { size } = this.#waiting;
    this.#waiting.set(message.type === 'result' ? 'round' : message.type, { message, bytes });
    return this.#waiting.size > size;
  }

  take(): RunMessage | undefined {
    for (const [kind, { message }] of this.#waiting) {
      this.#waiting.delete(kind);
      return message;
    }
    return undefined;
  }

  clear(): void {
    this.#waiting.clear();
  }
}
