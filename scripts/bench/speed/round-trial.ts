// Times whole rounds over loopback sockets: `round-trial.ts TRIAL_AS_JSON`. Prints its figures as JSON.
// It has a process to itself, so that its peak memory is its own. Each holder has a thread; the aggregator and
// the analyst share the main one.
import { execute } from '@blindmeans/engine/execute';
import type { Site } from '@blindmeans/engine/site';
import { systemRandom } from '@blindmeans/numerics/random';
import { mean, median, range } from '@blindmeans/numerics/vectors';
import type { Source } from '@blindmeans/privacy/holder';
import { drawNoise } from '@blindmeans/privacy/wire';
import type { Mark } from '@blindmeans/protocol/platform';
import { type TimedMark, startThreadHolder } from '@blindmeans/simulation/threads/thread-holder';
import { glloyd } from '../../../packages/clustering/src/lloyd/absolute-lloyd.ts';
import { fastlloyd } from '../../../packages/clustering/src/lloyd/fastlloyd.ts';
import { simulatedSite } from '../../../packages/simulation/src/federation/simulated-site.ts';
import { type Size, blobs, blocksOfCells, unitColumns } from './blobs.ts';
import { medianMs } from './timing.ts';

export interface Trial {
  readonly size: Size;
  readonly holders: number;
  /** `histogram` is one query of a million cells. */
  readonly tasks: readonly (keyof typeof TASKS)[];
  readonly rounds: number;
}

/** Medians over the rounds but the first, in milliseconds. The holders' steps are means over the holders. */
export interface RoundFigures {
  /** From one answer to the next, so with all of the analyst's work. */
  readonly round: number;
  /** From the run's opening to its first answer: key agreement, encoding the rows, and a round. */
  readonly first: number;
  readonly kernel: number;
  readonly masks: number;
  /** As many draws as a round needs, timed on their own. */
  readonly noise: number;
  readonly bytes: number;
}

export interface TrialFigures {
  readonly tasks: readonly RoundFigures[];
  readonly peakMegabytes: number;
}

const { size, holders, tasks, rounds } = JSON.parse(process.argv[2]) as Trial;
const lloydRequest = { epsilon: 1, options: { k: size.k, iterations: rounds } };

const GRID_BINS = 1000;

const TASKS = {
  fastlloyd: (site: Site) => execute(fastlloyd, site, lloydRequest),
  glloyd: (site: Site) => execute(glloyd, site, lloydRequest),
  async histogram(site: Site) {
    const budget = { epsilon: 1, delta: 1e-6, accounting: { kind: 'gaussian' } } as const;
    const run = await site.open({ mechanism: 'benchmark', budget, columns: [0, 1] });
    const axes = [0, 1].map((feature) => ({
      by: 'width' as const,
      feature,
      start: -1,
      width: 2 / GRID_BINS,
      bins: GRID_BINS,
    }));
    for (let round = 0; round < rounds; round++) {
      await run.curator.measure([{ query: { kind: 'histogram', axes }, share: 1 / rounds }], {
        stage: 'grid',
      });
    }
    await run.close();
  },
};

/** Each holder's share of the rows, a block at a time, so that this thread never has them as doubles. */
function sources(): Source[] {
  const cells = blobs(size);
  const columns = unitColumns(size.d);
  const start = (h: number): number => size.d * Math.floor((h * size.n) / holders);
  return range(holders).map((h) => ({
    columns,
    snapshot: async () => ({
      *parts() {
        for (const block of blocksOfCells(cells.subarray(start(h), start(h + 1)), size.d))
          yield { columns, blocks: [block] };
      },
      close: async () => {},
    }),
  }));
}

function noiseMs(length: number): Promise<number> {
  const random = systemRandom();
  return medianMs(5, () => drawNoise([{ length, noise: { law: 'gaussian', sigma: 10 ** 7 } }], random));
}

const now = (): number => performance.timeOrigin + performance.now();
const centralMarks: TimedMark[] = [];
const holderMarks = range(holders).map((): TimedMark[] => []);
const simulation = await simulatedSite(
  sources().map((source, h) => ({ name: `holder-${h}`, source })),
  {
    transport: 'websocket',
    startHolder: (seat, source) =>
      startThreadHolder(seat, source, (mark) => holderMarks[seat.index].push(mark)),
    onMark: (mark) => centralMarks.push({ mark, at: now() }),
  },
);
const runs: { opened: number; bytes: number; noise: number }[] = [];
for (const task of tasks) {
  const opened = now();
  await TASKS[task](simulation.site);
  runs.push({
    opened,
    noise: await noiseMs(task === 'histogram' ? GRID_BINS ** 2 : size.k * (size.d + 1)),
    bytes: median(simulation.rounds.map((round) => round.bytes)),
  });
}
await simulation.close();

const figures: TrialFigures = {
  peakMegabytes: process.resourceUsage().maxRSS / 1024,
  tasks: runs.map(({ opened, bytes, noise }, t) => {
    const times = (marks: TimedMark[], wanted: Mark): number[] =>
      marks.flatMap(({ mark, at }) => (mark === wanted ? [at] : [])).slice(t * rounds, (t + 1) * rounds);
    const span = (marks: TimedMark[], from: Mark, to: Mark): number => {
      const starts = times(marks, from);
      return median(
        times(marks, to)
          .map((end, r) => end - starts[r])
          .slice(1),
      );
    };
    const answers = times(centralMarks, 'unmasked');
    return {
      round: median(answers.slice(1).map((at, r) => at - answers[r])),
      first: answers[0] - opened,
      kernel: mean(holderMarks.map((marks) => span(marks, 'checked', 'evaluated'))),
      masks:
        mean(holderMarks.map((marks) => span(marks, 'evaluated', 'masked'))) +
        span(centralMarks, 'summed', 'unmasked'),
      noise,
      bytes,
    };
  }),
};
console.log(JSON.stringify(figures));
