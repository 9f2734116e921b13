// Loading files, and the memory that large tables take. Inputs are made in a temporary folder and removed.
import { execFileSync } from 'node:child_process';
import { appendFile, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { seededRandom } from '@blindmeans/numerics/random';
import { range } from '@blindmeans/numerics/vectors';
import { openFile } from '@blindmeans/table/files/open';
import { type Suite, inFolder } from '../harness/suite.ts';
import { medianMs } from './speed/timing.ts';
import { runOnCluster } from './tables/cluster-agent.ts';
import { type Ended, startCommand } from './command.ts';

const COLUMNS = range(16).map((c) => ({ name: `c${c}`, min: 0, max: 100 }));
const DISTINCT_ROWS = 50_000;

/** Ten blobs. The same rows are repeated, which no reader or kernel can make use of. */
async function writeCsv(
  path: string,
  rows: number,
  format: (x: number) => string,
  delimiter = ',',
): Promise<void> {
  const random = seededRandom(1);
  const centers = range(10).map(() => COLUMNS.map(() => 15 + 70 * random.uniform()));
  const lines = range(DISTINCT_ROWS).map((r) =>
    centers[r % 10].map((x) => format(x + 3 * random.normal())).join(delimiter),
  );
  const block = Buffer.from(`${lines.join('\n')}\n`);
  await writeFile(path, `${COLUMNS.map(({ name }) => name).join(delimiter)}\n`);
  for (let written = 0; written < rows; written += DISTINCT_ROWS) await appendFile(path, block);
}

export const suites: Suite[] = [
  inFolder(['csv'], async (bench, folder) => {
    const path = join(folder, 'rows.csv');
    async function rate(rows: number, format: (x: number) => string, delimiter?: string): Promise<number> {
      await writeCsv(path, rows, format, delimiter);
      const ms = await medianMs(3, async () => (await openFile(path)).read({ columns: COLUMNS }));
      return (await stat(path)).size / 1000 / ms;
    }
    const target = { atLeast: 100 };
    bench.check('16 columns with four decimals, MB/s', await rate(1e6, (x) => x.toFixed(4)), target);
    bench.check('16 columns of 17-digit doubles, MB/s', await rate(4e5, String), target);
    bench.check('16 columns of two-digit whole numbers, MB/s', await rate(1e6, (x) => x.toFixed(0)), target);
    bench.check(
      'semicolons and decimal commas, MB/s',
      await rate(1e6, (x) => x.toFixed(4).replace('.', ','), ';'),
      target,
    );
    bench.show('every number in quotes, MB/s', await rate(1e5, (x) => `"${x.toFixed(4)}"`));
  }),

  inFolder(['large-file'], async (bench, folder) => {
    await writeFile(join(folder, 'schema.json'), JSON.stringify({ columns: COLUMNS }));
    async function cluster(rows: number): Promise<Ended> {
      await writeCsv(join(folder, 'rows.csv'), rows, (x) => x.toFixed(2));
      return startCommand(folder, 'run kmeans rows.csv --schema schema.json --k 10 --epsilon 1 --json').ended;
    }
    const [small, large] = [await cluster(1e6), await cluster(1e7)];
    bench.show('run kmeans, k = 10, on 1 million rows of 16 columns, s', small.seconds);
    bench.show('on 10 million, s', large.seconds);
    bench.check('ten times the rows, times the time', large.seconds / small.seconds, { atMost: 10 });
    bench.check('peak memory on 10 million, MB', large.peakMegabytes, { atMost: 1000 });
  }),

  inFolder(['workbook'], async (bench, folder) => {
    await writeFile(join(folder, 'schema.json'), JSON.stringify({ columns: COLUMNS.slice(0, 8) }));
    // In a process of its own, since it takes much memory.
    const names = COLUMNS.slice(0, 8).map(({ name }) => name);
    execFileSync(process.execPath, [
      '--import',
      'tsx',
      'scripts/bench/tables/write-workbook.ts',
      join(folder, 'full.xlsx'),
      ...names,
    ]);
    const { stdout, cpuSeconds, peakMegabytes } = await startCommand(
      folder,
      'check full.xlsx --schema schema.json',
    ).ended;
    bench.check('rows read from a full sheet of 8 numbers and an id', Number(/(\d+) of/.exec(stdout)?.[1]), {
      atLeast: 2 ** 20 - 1,
    });
    bench.show('CPU time, s', cpuSeconds);
    bench.check('peak memory, MB', peakMegabytes, { atMost: 500 });
  }),

  inFolder(['clickhouse'], async (bench, folder) => {
    execFileSync('sh', ['scripts/install-services.sh'], { stdio: 'pipe' });
    const { agent, analyst } = await runOnCluster(folder, 5e7);
    const { rounds, model } = JSON.parse(analyst.stdout) as { rounds: number; model: { sizes: number[] } };
    bench.show(
      `kmeans, k = 5, on 50 million rows of 4 columns in two shards: ${rounds} rounds, s`,
      analyst.seconds,
    );
    bench.show('rows in the clusters found, millions', model.sizes.reduce((a, b) => a + b) / 1e6);
    bench.show("the agent's CPU time, s", agent.cpuSeconds);
    bench.check("the agent's peak memory, MB", agent.peakMegabytes, { atMost: 200 });
  }),
];
