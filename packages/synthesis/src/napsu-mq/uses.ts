// Tables and answers from a saved posterior.
import { conditionsOf } from '@blindmeans/engine/conditions';
import type { Result } from '@blindmeans/engine/result';
import type { Answerer, Sampler, Summary, Where } from '@blindmeans/engine/uses';
import { InputError } from '@blindmeans/errors/index';
import { studentQuantile } from '@blindmeans/numerics/distributions';
import type { Random } from '@blindmeans/numerics/random';
import { clamp, mean, sampleVariance } from '@blindmeans/numerics/vectors';
import { union } from '../graph/factor.ts';
import { type Network, jointWith } from '../graph/network.ts';
import { modelAnswerer } from '../marginals/answer.ts';
import { type Domain, codeSampler, isCoarse } from '../marginals/domain.ts';
import { describeRows } from '../optimisation/summary.ts';
import { type PosteriorModel, openPosterior } from './model.ts';

/** Each row by coins of its own. The combining rule subtracts the sampling variance, so it must really be there. */
function independentRows({ sizes, nodes }: Network, count: number, random: Random): Int32Array[] {
  const codes = sizes.map(() => new Int32Array(count));
  for (const { variable, parents, table } of nodes) {
    const size = sizes[variable];
    for (let row = 0; row < count; row++) {
      let cell = 0;
      for (const parent of parents) cell = cell * sizes[parent] + codes[parent][row];
      let code = 0;
      for (let rest = random.uniform() - table[cell * size]; rest >= 0 && code < size - 1;)
        rest -= table[cell * size + ++code];
      codes[variable][row] = code;
    }
  }
  return codes;
}

/** What an analysis of the tables cannot see, among the columns that `matters`. */
export function binsCaveat(
  domain: Domain,
  matters: (column: number) => boolean = () => true,
): string | undefined {
  const names = domain.columns.filter((_, c) => matters(c) && isCoarse(domain, c)).map(({ name }) => name);
  if (names.length === 0) return undefined;
  return `Intervals from these tables hold for the shares of the bins of ${names.join(', ')}. For a mean or a slope they leave out where values lie within a bin, and may miss.`;
}

export function posteriorSampler(result: Result<PosteriorModel>): Sampler {
  const posterior = openPosterior(result);
  const tables = result.model.draws.length;
  const sampler = codeSampler(posterior.domain, result.model.total, (count, random, table) => {
    if (!(Number.isInteger(table) && table >= 0 && table < tables))
      throw new InputError(
        `The result holds ${tables} tables, counted from 0, so there is no table ${table}.`,
      );
    return independentRows(posterior.network(table), count, random);
  });
  return { ...sampler, tables, caveat: binsCaveat(posterior.domain) };
}

/** Why an interval for these conditions would leave out some error, if it would. */
export function doubtAboutBins({ columns, attributes }: Domain, where: Where): string | undefined {
  const cut = conditionsOf(columns, where).find((condition) =>
    attributes[condition.column].coverage(condition).some((share) => share > 1e-9 && share < 1 - 1e-9),
  );
  return (
    cut &&
    `The range of ${columns[cut.column].name} cuts through a bin, and where values lie within it is a guess.`
  );
}

export function posteriorAnswerer(result: Result<PosteriorModel>): Answerer {
  const posterior = openPosterior(result);
  const { domain } = posterior;
  const answerers = result.model.draws.map(({ size }, table) => {
    const network = posterior.network(table);
    return modelAnswerer(domain, size, (coverage) => jointWith(network, [], coverage)[0]);
  });
  return (question) => {
    const { where, given = {}, level } = question;
    const values = answerers.map((answer) => answer(question).estimate);
    const estimate = mean(values);
    const scope = union(
      [where, given].flatMap((part) => conditionsOf(domain.columns, part).map(({ column }) => column)),
    );
    const doubt =
      posterior.doubtAbout(scope) ?? doubtAboutBins(domain, where) ?? doubtAboutBins(domain, given);
    if (doubt) return { estimate, interval: null, note: `${doubt} So no interval is valid.` };
    const m = values.length;
    const half = studentQuantile((1 + level) / 2, m - 1) * Math.sqrt((1 + 1 / m) * sampleVariance(values));
    const most = question.given ? 1 : Infinity;
    return {
      estimate,
      interval: [clamp(estimate - half, 0, most), clamp(estimate + half, 0, most)],
      covers: 'all',
      note: 'The interval is for the population that the rows were drawn from, so it covers sampling as well as noise.',
    };
  };
}

export function describePosterior(result: Result<PosteriorModel>): Summary {
  const { columns, model } = result;
  const { method, converged, rHat, divergences } = model.diagnostics;
  const sampler = posteriorSampler(result);
  const checks = rHat === undefined ? '' : `, R-hat ${rHat.toFixed(3)}, ${divergences} divergences`;
  const { tables, notes } = describeRows(result, sampler, [
    `${model.draws.length} tables from the posterior (${method}, ${converged ? 'converged' : 'not converged'}${checks}).`,
    'For valid intervals, run your analysis on every table and combine the results. One table alone understates the error.',
  ]);
  const measured = model.marginals.map((scope) => [scope.map((column) => columns[column].name).join(', ')]);
  return { tables: [...tables, { header: ['measured together'], rows: measured }], notes };
}
