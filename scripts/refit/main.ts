// Refits the constants of kmeans, or shows how much each one matters. It prints figures and changes no file.
//   main.ts fit [--sweeps N]      main.ts sensitivity [--runs N]
// Both take --data DIR, and --sets and --constants with names separated by commas.
import { parseArgs } from 'node:util';
import { FITTED } from '../../packages/clustering/src/kmeans/tuning.ts';
import { DATA_OPTION, MissingDataError, dataFolder } from '../harness/data-folder.ts';
import { type Name, search } from './search.ts';
import { type Effect, FACTOR, sensitivities } from './sensitivity.ts';
import { RECIPES, loadTrainingSet } from './training-sets.ts';
import { type Trial, trialsOf } from './trial.ts';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    data: DATA_OPTION,
    sets: { type: 'string' },
    constants: { type: 'string' },
    sweeps: { type: 'string', default: '40' },
    runs: { type: 'string', default: '1' },
  },
});

function fail(message: string): never {
  console.error(message);
  process.exit(2);
}

function chosen<T extends string>(option: 'sets' | 'constants', known: Readonly<Record<T, unknown>>): T[] {
  const all = Object.keys(known);
  const names = values[option]?.split(',') ?? all;
  const unknown = names.find((name) => !all.includes(name));
  if (unknown !== undefined)
    fail(`--${option}: nothing is called "${unknown}". Choose from: ${all.join(', ')}.`);
  // Each is a key of `known`.
  return names as T[];
}

function whole(option: 'sweeps' | 'runs'): number {
  const count = Number(values[option]);
  return Number.isInteger(count) && count > 0 ? count : fail(`--${option} must be a whole number above 0.`);
}

const pathOf = dataFolder(values.data);

function data(relative: string): string {
  try {
    return pathOf(relative);
  } catch (error) {
    if (error instanceof MissingDataError) fail(error.message);
    throw error;
  }
}

async function loadTrials(): Promise<Trial[]> {
  const trials: Trial[] = [];
  for (const name of chosen('sets', RECIPES))
    trials.push(...(await trialsOf(loadTrainingSet({ data }, name))));
  return trials;
}

async function refit(names: readonly Name[], sweeps: number): Promise<void> {
  let sweep = 0;
  for await (const { tuning, loss } of search(await loadTrials(), FITTED, names, 1)) {
    console.log(
      `sweep ${++sweep}: mean excess near the latest constants, floor included, ${Math.exp(loss).toFixed(4)}`,
    );
    if (sweep < sweeps) continue;
    console.log('\nFor packages/clustering/src/kmeans/tuning.ts:');
    for (const name of names)
      console.log(`  ${name}: ${Number(tuning[name].toPrecision(2))}, // was ${FITTED[name]}`);
    return;
  }
}

async function showSensitivity(names: readonly Name[], runs: number): Promise<void> {
  const percent = (log: number): string => `${log < 0 ? '' : '+'}${(100 * Math.expm1(log)).toFixed(0)}%`;
  const shown = ({ overall, worst, worstSet }: Effect): string =>
    `${percent(overall).padStart(6)} (${worstSet} ${percent(worst)})`.padEnd(32);
  const trials = await loadTrials();
  console.log('The change in the excess cost over all sets, and on the set that suffers most.');
  console.log(`${'constant'.padEnd(22)}${`divided by ${FACTOR}`.padEnd(32)}times ${FACTOR}`);
  for await (const { name, lower, higher } of sensitivities(trials, FITTED, names, runs))
    console.log(name.padEnd(22) + shown(lower) + shown(higher));
}

const names = chosen('constants', FITTED);
const task = positionals.join(' ');
if (task === 'fit') await refit(names, whole('sweeps'));
else if (task === 'sensitivity') await showSensitivity(names, whole('runs'));
else fail('Name one task: fit or sensitivity.');
