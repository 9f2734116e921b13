// Made-up patients of three made-up clinics, as untidy as real ones: with an id, text, gaps and a skewed amount.
import type { Random } from '@blindmeans/numerics/random';
import { clamp } from '@blindmeans/numerics/vectors';

const MEASUREMENTS = [
  { name: 'age', min: 18, max: 95 },
  { name: 'bmi', min: 15, max: 45 },
  { name: 'blood_pressure', min: 85, max: 195 },
  { name: 'glucose', min: 55, max: 230 },
];

/** The federation's. The files also have an id, which it leaves out. */
export const COLUMNS = [
  ...MEASUREMENTS,
  { name: 'cost', min: 0, max: 100_000 },
  { name: 'readmitted', values: ['no', 'yes'] },
];

/** What the demo's analyst asks for. */
export const ANALYSIS = [
  '--scale',
  'standard',
  '--log',
  'cost',
  '--missing',
  'fill',
  '--profile',
  'readmitted',
];

/** The groups that the demo should find: their measurements, their typical cost, and how often they come back. */
const GROUPS = [
  { means: [29, 23, 113, 86], cost: 300, readmitted: 0.04 },
  { means: [47, 35, 131, 108], cost: 900, readmitted: 0.1 },
  { means: [62, 30, 141, 178], cost: 4000, readmitted: 0.3 },
  { means: [76, 24, 163, 99], cost: 2500, readmitted: 0.2 },
];

/** For each measurement: how much it varies within a group, and how often it was not taken. */
const DEVIATIONS = [5, 2.2, 7, 10];
const GAP_RATES = [0, 0.08, 0.02, 0.05];
const LOG_COST_DEVIATION = 0.7;

/** No clinic sees every group, so none could find them all alone. */
export const CLINICS = [
  { name: 'north', rows: 5200, mix: [6, 3, 1, 0] },
  { name: 'south', rows: 3900, mix: [0, 5, 4, 1] },
  { name: 'harbour', rows: 2900, mix: [3, 0, 1, 6] },
];

export function patientsCsv({ name, rows, mix }: (typeof CLINICS)[number], random: Random): string {
  const lines = Array.from({ length: rows }, (_, row) => {
    const { means, cost, readmitted } = GROUPS[random.weighted(mix)];
    return [
      `${name[0].toUpperCase()}${10_001 + row}`,
      ...MEASUREMENTS.map(({ min, max }, c) =>
        random.uniform() < GAP_RATES[c]
          ? ''
          : clamp(means[c] + DEVIATIONS[c] * random.normal(), min, max).toFixed(1),
      ),
      (cost * Math.exp(LOG_COST_DEVIATION * random.normal())).toFixed(2),
      random.uniform() < readmitted ? 'yes' : 'no',
    ];
  });
  const header = ['patient_id', ...COLUMNS.map((column) => column.name)];
  return [header, ...lines].map((cells) => `${cells.join(',')}\n`).join('');
}
