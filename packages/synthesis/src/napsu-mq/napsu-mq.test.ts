import { runSeeded } from '@blindmeans/engine/seeded';
import { seededRandom } from '@blindmeans/numerics/random';
import { cellCount, codesOfCell } from '@blindmeans/numerics/row-major';
import { dot, mean, product, range, sampleVariance, sum } from '@blindmeans/numerics/vectors';
import { encodedTable } from '@blindmeans/table/encoded';
import { describe, expect, it } from 'vitest';
import { gaussianMu } from '../../../privacy/src/accounting/gaussian-dp.ts';
import { cellOf } from '../graph/factor.ts';
import { expectGradient } from '../optimisation/finite-differences.fixture.ts';
import { findMode } from '../posterior/laplace.ts';
import { designOf } from './design.ts';
import { LogLinear } from './log-linear.ts';
import { napsuMq } from './napsu-mq.ts';
import { NoiseAwarePosterior } from './noise-aware.ts';

const random = seededRandom(1);
const normals = (length) => Float64Array.from({ length }, () => random.normal());
const near = (values, digits) => Array.from(values, (value) => expect.closeTo(value, digits));

describe.each([
  [
    'a chain',
    [2, 3, 2, 2],
    [
      [0, 1],
      [1, 2],
      [2, 3],
    ],
  ],
  [
    'a cycle',
    [2, 3, 2, 2],
    [
      [0, 1],
      [1, 2],
      [2, 3],
      [0, 3],
    ],
  ],
  [
    'a star and a part of its own',
    [2, 2, 3, 2, 2, 1],
    [
      [0, 1],
      [0, 2],
      [0, 3],
      [4, 5],
    ],
  ],
])('%s', (_, sizes, scopes) => {
  const family = new LogLinear(scopes, sizes);
  const cells = family.mean.length;

  it('has the moments that enumeration gives', () => {
    const [theta, u] = [normals(cells), normals(cells)];
    const marks = range(product(sizes)).map((x) =>
      scopes.flatMap((scope) =>
        range(cellCount(scope, sizes)).map((cell) =>
          Number(cell === cellOf(codesOfCell(sizes, x), scope, sizes)),
        ),
      ),
    );
    const weights = marks.map((a) => Math.exp(dot(theta, a)));
    const expectation = (f) =>
      range(cells).map(
        (i) =>
          dot(
            weights,
            marks.map((a) => f(a, i)),
          ) / sum(weights),
      );
    const mu = expectation((a, i) => a[i]);
    const moment = (power) => expectation((a, i) => (a[i] - mu[i]) * (dot(u, a) - dot(u, mu)) ** power);
    const [second, third] = [new Float64Array(cells), new Float64Array(cells)];
    family.set(theta);
    family.covarianceTimes(u, second);
    family.addThirdMoment(u, 1, third);
    expect([family.mean, second, third].map((values) => [...values])).toEqual(
      [mu, moment(1), moment(2)].map((values) => near(values, 10)),
    );
  });

  it.each([true, false])(
    'has the gradients of finite differences, with a public count %s',
    (countIsPublic) => {
      const evidence = {
        cells: normals(cells).map((z) => 40 + 25 * z),
        noiseVariance: 30,
        records: 200,
        countIsPublic,
      };
      const posterior = new NoiseAwarePosterior(family, designOf(scopes, sizes), evidence);
      const x = normals(posterior.dimension).map((z) => z / 2);
      for (const energy of [
        posterior.energy,
        posterior.perturbations(new Float64Array(x.length)).draw(random),
      ]) {
        const gradient = new Float64Array(x.length);
        energy(x, gradient);
        expectGradient(() => energy(x, new Float64Array(x.length)), x, gradient);
      }
    },
  );
});

it("has the authors' 130 parameters on Adult", () => {
  const sizes = [5, 8, 16, 7, 5, 2, 2, 2, 5, 2];
  const scopes = [...[0, 2, 4, 5, 6, 7, 8].map((column) => [column, 9]), [0, 3], [0, 1], [4, 5]];
  expect(designOf(scopes, sizes)).toHaveLength(130);
});

it('matches a worked example of the published likelihood', async () => {
  // The example measures 7 of the 8 cells, so the last is hidden from the posterior.
  const whole = new LogLinear([[0, 1, 2]], [2, 2, 2]);
  const padded = (values) => Float64Array.of(...values, 0);
  const through = (out, write) => {
    const longer = padded(out);
    write(longer);
    out.set(longer.subarray(0, 7));
  };
  const family = {
    mean: whole.mean.subarray(0, 7),
    set: (theta) => whole.set(padded(theta)),
    covarianceTimes: (u, out) => through(out, (longer) => whole.covarianceTimes(padded(u), longer)),
    addThirdMoment: (u, weight, out) =>
      through(out, (longer) => whole.addThirdMoment(padded(u), weight, longer)),
  };
  const evidence = {
    cells: Float64Array.of(250, 250, 250, 250, 134, 366, 134),
    noiseVariance: 100,
    records: 2000,
    countIsPublic: true,
  };
  const { energy, curvature } = new NoiseAwarePosterior(
    family,
    range(7).map((cell) => [cell]),
    evidence,
  );
  const gradient = new Float64Array(7);
  expect(energy(new Float64Array(7), gradient)).toBeCloseTo(82.257794, 5);
  expect([...gradient]).toEqual(near([...Array(4).fill(-2.868451), 68.873435, -102.07156, 68.873435], 5));
  const { center } = await findMode(energy, curvature, new Float64Array(7), 1e-10, async () => {});
  expect([...center]).toEqual(near([...Array(4).fill(-0.38402), -1.00915, -0.00229, -1.00915], 4));
});

it("calibrates noise as the paper's analytic Gaussian does", () => {
  expect([0.1, 0.5, 1].map((epsilon) => Math.SQRT2 / gaussianMu(epsilon, 2.5e-7))).toEqual(
    near([55.6993, 12.207, 6.3671], 3),
  );
});

describe('napsu-mq', () => {
  const columns = [
    { name: 'a', values: ['no', 'yes'] },
    { name: 'b', values: ['no', 'yes'] },
    { name: 'x', min: 1, max: 3, bins: 2 },
  ];
  const table = encodedTable(
    columns,
    [
      [0, 0, 1],
      [0, 1, 3],
      [1, 0, 3],
      [1, 1, 1],
    ],
    [2000, 1000, 1500, 900],
  );
  const run = (options) =>
    runSeeded(napsuMq, table, {
      epsilon: 0.2,
      seed: 1,
      options: { workload: [['a', 'b'], ['x']], ...options },
    });
  const where = { a: 'yes', b: 'yes' };

  it.each(['laplace', 'refit', 'nuts'])(
    'counts noise and sampling in the interval of %s',
    async (posterior) => {
      const result = await run({ posterior, tables: 400, iterations: 200 });
      expect(result.model.diagnostics).toMatchObject({ method: posterior, converged: true });
      const [low, high] = napsuMq.answerer(result)({ where, level: 0.95 }).interval;
      expect(low).toBeLessThan(900);
      expect(high).toBeGreaterThan(900);
      // A cell's noise is lessened by a sixth, since the other marginal also gives the total.
      const deviation = Math.sqrt(900 + ((5 / 6) * 2) / gaussianMu(0.2, 1e-6) ** 2);
      expect(Math.abs((high - low) / (2 * 1.96 * deviation) - 1)).toBeLessThan(0.15);
    },
  );

  it('gives no interval for what was not measured', async () => {
    const answer = napsuMq.answerer(await run({}));
    expect(answer({ where: { a: 'yes', x: [1, 2] }, level: 0.95 })).toMatchObject({
      interval: null,
      note: expect.stringMatching(/all of a, x/),
    });
    expect(answer({ where: { x: [1, 1.5] }, level: 0.95 })).toMatchObject({
      interval: null,
      note: expect.stringMatching(/cuts through a bin/),
    });
  });

  it('draws rows independently, from a different distribution for each table', async () => {
    const sampler = napsuMq.sampler(await run({ records: 5400 }));
    const share = (rows, number) => mean(sampler.rows(rows, random, number).map(([a]) => a));
    expect(sampler.tables).toBe(100);
    expect(sampleVariance(range(300).map(() => share(50, 0))) / (((4 / 9) * (5 / 9)) / 50)).toBeCloseTo(1, 0);
    expect(
      new Set(range(3).map((number) => JSON.stringify(sampler.rows(2000, seededRandom(1), number)))).size,
    ).toBe(3);
    expect(() => sampler.rows(1, random, 100)).toThrow(/no table 100/);
  });

  it('refits, and says so, when cells are close to 0', async () => {
    const result = await run({ workload: [['a', 'b', 'x']], tables: 40 });
    expect(result.model.diagnostics.method).toBe('refit');
    expect(result.warnings.join()).toMatch(/4 of 8 cells/);
    expect(
      napsuMq.answerer(result)({ where: { ...where, x: [2, 3] }, level: 0.95 }).interval[1],
    ).toBeLessThan(100);
  });

  it('notices a public count that is wrong', async () => {
    expect((await run({ records: 5400 })).warnings).toEqual([]);
    expect((await run({ records: 9000 })).warnings.join()).toMatch(/not 9000/);
  });

  it('needs a public count for the published variant', () =>
    expect(run({ variant: 'published' })).rejects.toThrow(/records/));
});
