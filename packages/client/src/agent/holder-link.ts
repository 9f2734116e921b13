// A holder's line to the aggregator. Displaced by another agent with the same key, it does not take the place
// back, or the two would do so for ever. It watches as a probe, and returns when the place is free.
import { encodeAnnex } from '@blindmeans/protocol/annex';
import type { Header } from '@blindmeans/protocol/messages';
import type { Exchanger } from '@blindmeans/protocol/primitives';
import { RELEASE } from '@blindmeans/transport/release';
import { type Caller, Link, type LinkListener } from '../connection/link.ts';
import { ConnectionProblem } from '../connection/problem.ts';

export class HolderLink {
  readonly #caller: Caller;
  readonly #holder: number;
  readonly #own: Exchanger;
  readonly #listener: LinkListener;
  #link: Link;
  #standingBy = false;

  constructor(caller: Caller, holder: number, own: Exchanger, listener: LinkListener) {
    this.#caller = caller;
    this.#holder = holder;
    this.#own = own;
    this.#listener = listener;
    this.#link = this.#takePlace();
  }

  send(header: Header, body?: Uint8Array): void {
    if (!this.#standingBy) this.#link.send(header, body);
  }

  standBy(): void {
    const problem = new ConnectionProblem(
      'own key',
      "Another agent has connected with this holder's key, so this one stands by until it has gone.",
      'Run only one: two state folders are two budgets.',
    );
    this.#link.close();
    this.#standingBy = true;
    this.#link = new Link(this.#caller, 'probe', this.#own, {
      up: ({ online }) => {
        if (online.includes(this.#holder)) return this.#link.drop(problem);
        this.#link.close();
        this.#link = this.#takePlace();
      },
      message() {},
      down() {},
    });
    this.#listener.down(problem);
  }

  close(): void {
    this.#link.close();
  }

  #takePlace(): Link {
    this.#standingBy = false;
    return new Link(this.#caller, 'holder', this.#own, this.#listener, encodeAnnex({ release: RELEASE }));
  }
}
