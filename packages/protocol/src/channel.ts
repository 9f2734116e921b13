// An encrypted, authenticated stream of messages over one wire, with heartbeats.
// A lost, repeated, reordered or altered frame fails to decrypt, so every fault shows as one thing: a break.
import { messageOf } from '@blindmeans/errors/index';
import { utf8ToBytes } from '@noble/hashes/utils.js';
import { EMPTY, joinBytes } from './bytes.ts';
import { Handshake, type Session } from './handshake.ts';
import {
  HANDSHAKE_MS,
  HEARTBEAT_MS,
  MAX_BODY_BYTES,
  MAX_FRAME_BYTES,
  MAX_HEADER_BYTES,
  MAX_HELLO_BYTES,
  PROTOCOL_VERSION,
  SILENT_BEATS,
} from './limits.ts';
import type { Cancel, Platform, Wire } from './platform.ts';
import { type Exchanger, TAG_BYTES } from './primitives.ts';
import { ensure } from './protocol-error.ts';

const PROLOGUE = utf8ToBytes(`blindmeans ${PROTOCOL_VERSION}`);

/** A frame holds the version, a flag, a chunk and a tag. */
const CHUNK_BYTES = MAX_FRAME_BYTES - 2 - TAG_BYTES;
const LAST = 0;
const MORE = 1;
/** The flag and chunk being sent. Each is encrypted at once, so all channels can share it. */
const outgoing = new Uint8Array(1 + CHUNK_BYTES);

/** Close codes are not authenticated, so they only ever choose the wording of an error. */
const CLOSE_BROKEN = 4000;
const CLOSE_HANDSHAKE = 4001;
/** Plus the version that the closing end speaks. */
const CLOSE_VERSION = 4100;

export type Break =
  | { readonly cause: 'silent' | 'slow' | 'handshake' }
  | { readonly cause: 'closed'; readonly code?: number; readonly detail?: string }
  | { readonly cause: 'version'; readonly theirs: number }
  | { readonly cause: 'invalid'; readonly detail: string };

export interface ChannelListener {
  /** The other end has proved that it holds this X25519 key. `own` is the key that it expected of this end. */
  secured(remoteKey: Uint8Array, own: Exchanger): void;
  /** If this throws, the channel breaks. */
  message(bytes: Uint8Array): void;
  /** Called at most once, and not after `close`. */
  broken(why: Break): void;
  /** `heldBytes` has grown. If this throws, the channel breaks and drops them. */
  swelled?(): void;
}

export interface ChannelKeys {
  readonly own: Exchanger;
  /** The end that dialled passes this, and speaks first. */
  readonly remoteKey?: Uint8Array;
  /** Keys that the other end also answers to, while it changes from one to another. */
  readonly formerKeys?: readonly Exchanger[];
}

export class Channel {
  readonly #wire: Wire;
  readonly #platform: Platform;
  readonly #listener: ChannelListener;
  /** One for each own key, until the first frame shows which the caller has pinned. */
  #candidates: readonly { readonly own: Exchanger; readonly handshake: Handshake }[];
  #session?: Session;
  #open = true;
  #heard = false;
  #maxBytes = MAX_HELLO_BYTES;
  #chunks: Uint8Array[] = [];
  #received = 0;
  #silentBeats = 0;
  #cancelTimer: Cancel;

  constructor(wire: Wire, platform: Platform, keys: ChannelKeys, listener: ChannelListener) {
    this.#wire = wire;
    this.#platform = platform;
    this.#listener = listener;
    const shared = { prologue: PROLOGUE, ephemeral: platform.random.bytes(32), rs: keys.remoteKey };
    this.#candidates = [keys.own, ...(keys.formerKeys ?? [])].map((own) => ({
      own,
      handshake: new Handshake(platform.primitives, { ...shared, s: own }),
    }));
    this.#cancelTimer = platform.clock.after(HANDSHAKE_MS, () => this.#break({ cause: 'slow' }));
    wire.listen({
      frame: (frame) => this.#onFrame(frame),
      closed: (code, detail) => this.#break(breakOf(code, detail)),
    });
    if (keys.remoteKey) this.#sendFrame(this.#candidates[0].handshake.write());
  }

  /** What this end holds for the other: an unfinished message from it, and what it has not yet read. */
  get heldBytes(): number {
    return this.#received + (this.#wire.queuedBytes?.() ?? 0);
  }

  /** Anyone can finish a handshake. Until this is called, the other end gets little time and little memory. */
  admit(): void {
    this.#maxBytes = MAX_HEADER_BYTES + MAX_BODY_BYTES;
    this.#wire.admit?.();
    this.#cancelTimer();
    this.#scheduleBeat();
  }

  /** Sends the parts as one message. */
  send(...parts: readonly Uint8Array[]): void {
    let filled = 1;
    const flush = (flag: number): void => {
      outgoing[0] = flag;
      this.#sendPlaintext(outgoing.subarray(0, filled));
      filled = 1;
    };
    for (const part of parts) {
      for (let at = 0; at < part.length;) {
        if (filled === outgoing.length) flush(MORE);
        const piece = part.subarray(at, at + outgoing.length - filled);
        outgoing.set(piece, filled);
        filled += piece.length;
        at += piece.length;
      }
    }
    flush(LAST);
    this.#reportSwelling();
  }

  close(code?: number): void {
    this.#cancelTimer();
    if (!this.#open) return;
    this.#open = false;
    this.#chunks = [];
    this.#received = 0;
    this.#wire.close(code);
  }

  #break(why: Break, code = CLOSE_BROKEN): void {
    if (!this.#open) return;
    this.close(code);
    this.#listener.broken(why);
  }

  #reportSwelling(): void {
    if (!this.#open) return;
    try {
      this.#listener.swelled?.();
    } catch (error) {
      // The listener hears of it later, since the sender may be in the middle of a step.
      this.close(CLOSE_BROKEN);
      this.#wire.abort?.();
      this.#cancelTimer = this.#platform.clock.after(0, () =>
        this.#listener.broken({ cause: 'invalid', detail: messageOf(error) }),
      );
    }
  }

  #sendFrame(noiseMessage: Uint8Array): void {
    const frame = new Uint8Array(1 + noiseMessage.length);
    frame[0] = PROTOCOL_VERSION;
    frame.set(noiseMessage, 1);
    this.#wire.send(frame);
  }

  #sendPlaintext(plaintext: Uint8Array): void {
    if (this.#open && this.#session) this.#sendFrame(this.#session.sending.encrypt(plaintext));
  }

  #onFrame(frame: Uint8Array): void {
    if (!this.#open) return;
    this.#silentBeats = 0;
    try {
      ensure(
        frame.length > TAG_BYTES && frame.length <= MAX_FRAME_BYTES,
        'A frame has an impossible length.',
      );
      if (!this.#session) return this.#shakeHands(frame);
      ensure(frame[0] === PROTOCOL_VERSION, 'A frame has the wrong version.');
      this.#onPlaintext(decryptFrame(this.#session, frame));
    } catch (error) {
      this.#break({ cause: 'invalid', detail: messageOf(error) });
    }
  }

  #shakeHands(frame: Uint8Array): void {
    if (frame[0] !== PROTOCOL_VERSION) {
      return this.#break({ cause: 'version', theirs: frame[0] }, CLOSE_VERSION + PROTOCOL_VERSION);
    }
    const isFirst = !this.#heard;
    this.#heard = true;
    const match = this.#candidates.find(({ handshake }) => this.#advance(handshake, frame));
    if (!match) {
      // Each end's first frame is what shows whether they agree on the aggregator's key.
      ensure(isFirst, 'The handshake was altered on the way.');
      return this.#break({ cause: 'handshake' }, CLOSE_HANDSHAKE);
    }
    this.#candidates = [match];
    if (!match.handshake.done) return;
    this.#session = match.handshake.split();
    this.#listener.secured(this.#session.remoteKey, match.own);
  }

  /** False if the frame is not authentic. */
  #advance(handshake: Handshake, frame: Uint8Array): boolean {
    try {
      handshake.read(frame.subarray(1));
      if (!handshake.done) this.#sendFrame(handshake.write());
      return true;
    } catch {
      return false;
    }
  }

  #onPlaintext(plaintext: Uint8Array): void {
    const isHeartbeat = plaintext.length === 0;
    if (isHeartbeat) return;
    const more = plaintext[0] === MORE;
    // Full chunks only, or a stream of tiny ones could take far more memory than its bytes.
    ensure(more ? plaintext.length === 1 + CHUNK_BYTES : plaintext[0] === LAST, 'A chunk is malformed.');
    this.#received += plaintext.length - 1;
    ensure(this.#received <= this.#maxBytes, `A message is over the limit of ${this.#maxBytes} bytes.`);
    this.#chunks.push(plaintext.subarray(1));
    if (more) return this.#reportSwelling();
    const message = joinBytes(this.#chunks);
    this.#chunks = [];
    this.#received = 0;
    this.#listener.message(message);
  }

  /** Counts beats, not time, so a pause of this process is not taken for silence of the other. */
  #scheduleBeat(): void {
    this.#cancelTimer = this.#platform.clock.after(HEARTBEAT_MS, () => {
      if (++this.#silentBeats > SILENT_BEATS) return this.#break({ cause: 'silent' });
      this.#scheduleBeat();
      this.#sendPlaintext(EMPTY);
    });
  }
}

function decryptFrame({ receiving }: Session, frame: Uint8Array): Uint8Array {
  try {
    return receiving.decrypt(frame.subarray(1));
  } catch (cause) {
    throw new Error('A frame was lost, repeated or altered on the way.', { cause });
  }
}

function breakOf(code?: number, detail?: string): Break {
  if (code !== undefined && code > CLOSE_VERSION && code < CLOSE_VERSION + 256)
    return { cause: 'version', theirs: code - CLOSE_VERSION };
  return code === CLOSE_HANDSHAKE ? { cause: 'handshake' } : { cause: 'closed', code, detail };
}
