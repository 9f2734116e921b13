// Apart from the server, because the library's users compile this type without Node's own.
export interface RunningAggregator {
  readonly port: number;
  readonly url: string;
  /** Ends the runs in flight, tells their parties, and frees the port. */
  readonly close: () => Promise<void>;
}
