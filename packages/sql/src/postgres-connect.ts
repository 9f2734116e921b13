// Opens a connection to PostgreSQL, with or without TLS, as its settings allow.
import type { EventEmitter } from 'node:events';
import pg from 'pg';
import type { PostgresSettings } from './postgres-settings.ts';

const UNBOUND = 'channel_binding=require, but the server did not offer SCRAM over TLS';

/** `watch` gets each client before it connects, so that none of its events is missed. */
export async function connectToPostgres<T>(
  { client: config, attempts, needsBinding }: PostgresSettings,
  watch: (client: pg.Client) => T,
): Promise<{ client: pg.Client; watched: T }> {
  let failure: unknown;
  for (const ssl of attempts) {
    const client = new pg.Client({ ...config, ssl });
    const watched = watch(client);
    const { connection } = client;
    let [reached, offersTls] = [false, ssl === false];
    connection.once('connect', () => (reached = true)).once('sslconnect', () => (offersTls = true));
    const isBound = needsBinding
      ? demandBinding(connection, () => connection.stream.destroy(new Error(UNBOUND)))
      : () => true;
    try {
      await client.connect();
      if (!isBound()) throw new Error(UNBOUND);
      return { client, watched };
    } catch (error) {
      connection.stream.destroy();
      // The other way is worth a try only if the server answered, and turned this one down.
      const isFinal = !reached || (error instanceof pg.DatabaseError && error.code !== '28000');
      if (isFinal) throw error;
      if (offersTls || ssl === attempts.at(-1)) failure ??= error;
    }
  }
  throw failure;
}

/** The driver would settle for less, and hand the password to whoever asks. */
function demandBinding(connection: EventEmitter, cut: () => void): () => boolean {
  let isBound = false;
  connection
    .on('authenticationCleartextPassword', cut)
    .on('authenticationMD5Password', cut)
    .on('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) => {
      if (!mechanisms.includes('SCRAM-SHA-256-PLUS')) cut();
    })
    .on('authenticationSASLFinal', () => (isBound = true));
  return () => isBound;
}
