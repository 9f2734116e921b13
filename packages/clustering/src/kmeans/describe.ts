// A kmeans result as tables of text.
import { formatEstimate } from '@blindmeans/engine/format-number';
import type { Result } from '@blindmeans/engine/result';
import type { Summary, SummaryTable } from '@blindmeans/engine/uses';
import { transformOf } from '@blindmeans/table/column';
import { centerReadings } from '../readings/center-readings.ts';
import { profileReadings } from '../readings/profile-readings.ts';
import {
  type Reading,
  figureText,
  labelOf,
  shareText,
  tellingCategories,
  weightsOf,
} from '../readings/reading.ts';
import type { CurvePoint, KMeansModel } from './model.ts';

const BAR_LENGTH = 24;

/** So many figures fit on a line after a cluster's size. */
const MOST_BESIDE_SIZES = 4;

export function describeKMeans(result: Result<KMeansModel>): Summary {
  const { model, columns } = result;
  const shaping = centerReadings(result, model).flatMap(tellingCategories);
  const outcomes = profileReadings(model.profile ?? {}, model).flatMap(tellingCategories);
  // Whichever there are more of, clusters or columns, run down the screen.
  const beside = shaping.length <= Math.max(MOST_BESIDE_SIZES, model.centers.length / 2);
  const unmeasured = columns.filter((column) => transformOf(column).unmeasured).map(({ name }) => name);
  const tables = [
    clustersTable(model, beside ? shaping : []),
    !beside && readingsTable('Centres', shaping),
    outcomes.length > 0 && readingsTable('Profile: columns that did not shape the clusters', outcomes),
    model.curve && curveTable(model.curve, model.centers.length),
  ];
  const notes = [
    '"±" is how far the noise may have moved a figure (95%). It leaves out other errors, such as a poor local optimum.',
    shaping.some(({ kind }) => kind === 'typical') &&
      'A "typical" value is a mean on the log scale. For amounts it lies below the ordinary mean.',
    unmeasured.length > 0 && `The centres are not measured in: ${unmeasured.join(', ')}.`,
    model.curve &&
      'The elbow is a suggestion. The result holds every k on the curve, so taking another costs no privacy.',
  ];
  return { tables: tables.flatMap((table) => table || []), notes: notes.flatMap((note) => note || []) };
}

function clustersTable(model: KMeansModel, readings: readonly Reading[]): SummaryTable {
  const { sizes, sizeMargins, tooSmall, start } = model;
  const flagged = tooSmall.includes(true);
  const [shares, earlier] = [weightsOf(model), start && weightsOf(start)];
  return {
    header: [
      'cluster',
      'size',
      'share',
      ...(earlier ? ['was'] : []),
      ...(flagged ? ['trust'] : []),
      ...readings.map(heading),
    ],
    rows: sizes.map((size, j) => [
      j,
      formatEstimate(Math.max(0, size), Math.max(2, sizeMargins[j])),
      shareText(shares[j]),
      ...(earlier ? [shareText(earlier[j])] : []),
      ...(flagged ? [tooSmall[j] ? 'too small' : 'ok'] : []),
      ...readings.map((reading) => figureText(reading, reading.figures[j])),
    ]),
  };
}

function readingsTable(title: string, readings: readonly Reading[]): SummaryTable {
  return {
    title,
    header: ['', 'overall', ...readings[0].figures.map((_, j) => `cluster ${j}`)],
    rows: readings.map((reading) => [
      heading(reading),
      ...[reading.overall, ...reading.figures].map((figure) => figureText(reading, figure)),
    ]),
  };
}

function heading(reading: Reading): string {
  return reading.kind === 'typical' ? `${labelOf(reading)} (typical)` : labelOf(reading);
}

function curveTable(curve: readonly CurvePoint[], chosen: number): SummaryTable {
  const highest = curve[0]?.cost || 1;
  return {
    title: 'Mean squared distance to the nearest centre, by k',
    header: ['k', 'cost', ''],
    rows: curve.map(({ k, cost }) => {
      const bar = '#'.repeat(Math.ceil(BAR_LENGTH * Math.min(1, cost / highest)));
      return [k, cost, k === chosen ? `${bar} <- chosen` : bar];
    }),
  };
}
