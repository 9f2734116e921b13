import { mkdtemp, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePorts, startServer } from './server.ts';

const PASSWORD = 'only for this test';

export interface ClickHouseCluster {
  /** Of the first shard, for a read-only user, without the password. */
  readonly url: string;
  readonly password: string;
  run(sql: string, shard?: number): Promise<string>;
  /** Makes a table `part_NAME` on each shard, and a Distributed table NAME over them. */
  createTable(name: string, columns: string): Promise<void>;
  stop(): Promise<void>;
}

/** Two shards, with the server's default limits. */
export async function startClickHouse(firstShardSettings = ''): Promise<ClickHouseCluster> {
  const ports = await freePorts(4);
  const [http, native] = [ports.slice(0, 2), ports.slice(2)];
  async function run(sql: string, shard = 0): Promise<string> {
    const response = await fetch(`http://127.0.0.1:${http[shard]}/`, {
      method: 'POST',
      body: sql,
      headers: { connection: 'close' },
    });
    const text = await response.text();
    if (!response.ok) throw new Error(text);
    return text;
  }
  const stops: (() => Promise<void>)[] = [];
  for (const shard of [0, 1]) {
    const folder = await mkdtemp(join(tmpdir(), 'blindmeans-clickhouse-'));
    const usual = configuration(folder, http[shard], native[shard], native);
    await writeFile(
      join(folder, 'config.xml'),
      usual.replace('</yandex>', `${shard === 0 ? firstShardSettings : ''}$&`),
    );
    await writeFile(join(folder, 'users.xml'), USERS);
    const command = ['/usr/sbin/clickhouse-server', `--config-file=${join(folder, 'config.xml')}`];
    stops.push(
      await startServer({ command, folder, stopSignal: 'SIGKILL', probe: () => run('SELECT 1', shard) }),
    );
  }
  return {
    url: `clickhouse://holder@127.0.0.1:${http[0]}/default`,
    password: PASSWORD,
    run,
    async createTable(name, columns) {
      for (const shard of [0, 1])
        await run(`CREATE TABLE part_${name} (${columns}) ENGINE = MergeTree ORDER BY tuple()`, shard);
      await run(`CREATE TABLE ${name} AS part_${name} ENGINE = Distributed(pair, default, part_${name})`);
    },
    async stop() {
      for (const stop of stops) await stop();
    },
  };
}

function configuration(folder: string, http: number, native: number, shards: readonly number[]): string {
  const members = shards.map(
    (port) => `<shard><replica><host>127.0.0.1</host><port>${port}</port></replica></shard>`,
  );
  return `<yandex>
  <logger><level>error</level><console>1</console></logger>
  <listen_host>127.0.0.1</listen_host>
  <http_port>${http}</http_port>
  <tcp_port>${native}</tcp_port>
  <path>${folder}/data/</path>
  <tmp_path>${folder}/tmp/</tmp_path>
  <timezone>UTC</timezone>
  <users_config>users.xml</users_config>
  <mark_cache_size>268435456</mark_cache_size>
  <query_log><database>system</database><table>query_log</table><flush_interval_milliseconds>200</flush_interval_milliseconds></query_log>
  <remote_servers><pair>${members.join('')}</pair></remote_servers>
</yandex>`;
}

const ACCESS = '<networks><ip>127.0.0.1</ip></networks><quota>default</quota>';
const USERS = `<yandex>
  <profiles><default></default><reader><readonly>1</readonly><log_queries>1</log_queries></reader></profiles>
  <users>
    <default><password></password><profile>default</profile>${ACCESS}</default>
    <holder><password>${PASSWORD}</password><profile>reader</profile>${ACCESS}</holder>
  </users>
  <quotas><default></default></quotas>
</yandex>`;
