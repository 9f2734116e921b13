import { execFileSync } from 'node:child_process';
import { chown, mkdtemp, readdir, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { freePorts, startServer } from './server.ts';

const VERSIONS = '/usr/lib/postgresql';

export interface Postgres {
  /** Without the password. */
  readonly url: string;
  readonly password: string;
  run(sql: string, values?: unknown[]): Promise<unknown[][]>;
  stop(): Promise<void>;
}

/** `prepare` may add files to the server's folder, and gives settings such as `ssl=on`. */
export async function startPostgres(prepare: (folder: string) => string[] = () => []): Promise<Postgres> {
  const bin = join(VERSIONS, String(Math.max(...(await readdir(VERSIONS)).map(Number))), 'bin');
  const folder = await mkdtemp(join(tmpdir(), 'blindmeans-postgres-'));
  const password = 'only for this test';
  await writeFile(join(folder, 'password'), password);
  // PostgreSQL refuses to run as root.
  const id = (flag: string): number => Number(execFileSync('id', [flag, 'postgres'], { encoding: 'utf8' }));
  const account = process.getuid?.() === 0 ? { uid: id('-u'), gid: id('-g') } : undefined;
  if (account) await chown(folder, account.uid, account.gid);
  const setup = '-D data -U holder -E UTF8 --no-locale --no-sync -A scram-sha-256 --pwfile password'.split(
    ' ',
  );
  execFileSync(join(bin, 'initdb'), setup, { ...account, cwd: folder });

  const settings = prepare(folder).flatMap((setting) => ['-c', setting]);
  if (account) execFileSync('chown', ['-R', `${account.uid}:${account.gid}`, folder]);
  const [port] = await freePorts(1);
  async function run(text: string, values?: unknown[]): Promise<unknown[][]> {
    const client = new pg.Client({ host: '127.0.0.1', port, user: 'holder', password, database: 'postgres' });
    await client.connect();
    try {
      return (await client.query<unknown[]>({ text, values, rowMode: 'array' })).rows;
    } finally {
      await client.end();
    }
  }
  const stop = await startServer({
    ...account,
    command: [
      join(bin, 'postgres'),
      '-D',
      'data',
      '-h',
      '127.0.0.1',
      '-p',
      String(port),
      '-k',
      '',
      '-F',
      ...settings,
    ],
    folder,
    stopSignal: 'SIGINT',
    probe: () => run('SELECT 1'),
  });
  return { url: `postgres://holder@127.0.0.1:${port}/postgres`, password, run, stop };
}
