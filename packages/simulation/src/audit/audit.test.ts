// The audit must catch each planted fault, and nothing once the fault is gone.
import { seededRandom } from '@blindmeans/numerics/random';
import { range } from '@blindmeans/numerics/vectors';
import { MAX_RADIUS, Planner } from '@blindmeans/privacy/mechanism';
import { recordCount } from '@blindmeans/table/table';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import { kmeans } from '../../../clustering/src/kmeans/kmeans.ts';
import { sulloyd } from '../../../clustering/src/lloyd/absolute-lloyd.ts';
import { fastlloyd } from '../../../clustering/src/lloyd/fastlloyd.ts';
import { Account } from '../../../privacy/src/accounting/account.ts';
import { limitBatch } from '../../../privacy/src/batch.ts';
import { defineOperation } from '../../../privacy/src/central/operation.ts';
import { discreteLaplace } from '../../../privacy/src/noise/samplers.ts';
import { nearest } from '../../../privacy/src/queries/nearest.ts';
import { audit, epsilonBound } from './audit.ts';
import { outlier } from './neighbours.ts';

afterEach(() => vi.restoreAllMocks());

const examine = (mechanism, options, runs, delta = 1e-6) =>
  audit(
    { mechanism, request: { epsilon: 1, delta, options }, federated: false, neighbours: outlier() },
    { runs, confidence: 0.95, random: seededRandom(1) },
  );

/** A mechanism whose whole budget goes on one operation. */
const releasing = (run) => ({
  name: 'planted',
  options: z.strictObject({}),
  plan: () => ({
    accounting: { kind: 'pure' },
    centralOnly: 'a test',
    run: (curator) => curator.release(defineOperation('planted', { guarantee: 'pure', run }), 1, 'all'),
  }),
});

function plantQuarterNoise() {
  const { value: plan } = Object.getOwnPropertyDescriptor(Planner.prototype, 'plan');
  vi.spyOn(Account.prototype, 'charge').mockImplementation(() => {});
  vi.spyOn(Planner.prototype, 'plan').mockImplementation(function (...args) {
    const quarter = (noise) =>
      noise.law === 'gaussian'
        ? { ...noise, sigma: Math.ceil(noise.sigma / 4) }
        : { ...noise, numerator: Math.ceil(noise.numerator / 4) };
    const { items, shapes } = plan.apply(this, args);
    return limitBatch({ items: items.map((item) => ({ ...item, noise: quarter(item.noise) })) }, shapes);
  });
}

describe('the audit catches', () => {
  it('a quarter of the Laplace noise', async () => {
    expect((await examine(sulloyd, { k: 2, iterations: 1 }, 300)).refuted).toBe(false);
    plantQuarterNoise();
    expect((await examine(sulloyd, { k: 2, iterations: 1 }, 300)).refuted).toBe(true);
  });

  it('a quarter of the Gaussian noise', async () => {
    expect((await examine(fastlloyd, { k: 1, iterations: 1 }, 300)).refuted).toBe(false);
    plantQuarterNoise();
    expect((await examine(fastlloyd, { k: 1, iterations: 1 }, 6000)).refuted).toBe(true);
  });

  it('a missing clip', async () => {
    expect((await examine(kmeans, { k: 2 }, 60)).refuted).toBe(false);
    const evaluate = nearest.evaluate.bind(nearest);
    vi.spyOn(nearest, 'evaluate').mockImplementation((query, table) =>
      evaluate({ ...query, radii: query.radii.map(() => MAX_RADIUS) }, table),
    );
    expect((await examine(kmeans, { k: 2 }, 60)).refuted).toBe(true);
  });

  it('the true row count among other outputs', async () => {
    const finding = await examine(
      releasing(({ table, random }) => [...range(50).map(() => random.normal()), recordCount(table)]),
      {},
      100,
    );
    expect(finding).toMatchObject({ refuted: true, lowerBound: finding.detectable });
  });

  it('the threshold test of JTree, which never stops saying yes', async () => {
    // 120 questions of sensitivity 1 against a threshold of 1. The added record lowers half and raises half.
    const brokenTest = releasing(({ table, random }) => {
      const added = recordCount(table) % 2;
      const threshold = 1 + discreteLaplace(random, 2, 1);
      return range(120).map(
        (i) => 1 + (i < 60 ? -added : added) + discreteLaplace(random, 2, 1) >= threshold,
      );
    });
    expect((await examine(brokenTest, {}, 600)).lowerBound).toBeGreaterThan(2);
  });
});

it('comes close to the ε of a mechanism that uses all of it, without passing it', async () => {
  const { lowerBound } = await examine(
    releasing(({ table, random }) => recordCount(table) + discreteLaplace(random, 1, 1)),
    {},
    3000,
  );
  expect(lowerBound).toBeGreaterThan(0.75);
  expect(lowerBound).toBeLessThan(1);
});

it('takes Clopper-Pearson limits', () => {
  const limit = 0.025 ** (1 / 100);
  expect(epsilonBound(100, 0, 100, 0.01, 0.95)).toBeCloseTo(Math.log((limit - 0.01) / (1 - limit)), 9);
  expect(epsilonBound(0, 0, 100, 0, 0.95)).toBe(-Infinity);
});
