import { marginalQuery } from '@blindmeans/engine/attributes';
import { seededRandom } from '@blindmeans/numerics/random';
import { range, sum } from '@blindmeans/numerics/vectors';
import { encodedTable } from '@blindmeans/table/encoded';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { cellCounts } from '../../../privacy/src/queries/histogram.ts';
import { expectClose } from '../graph/brute-force.fixture.ts';
import { binLabel } from './bin-label.ts';
import { affordable } from './candidates.ts';
import { mergeKeepingShape, mergeRare } from './compress.ts';
import { coverageOf, domainOf, plannedSizes } from './domain.ts';
import { levelsOf } from './levels.ts';
import { estimateTotal, mergeReadings } from './measure.ts';
import { allScopes, workloadScopes } from './options.ts';
import { treesOf } from './taxonomy.ts';

const labelsOf = (domain) => range(domain.sizes[0]).map((code) => binLabel(domain, 0, code));
const reading = (values, deviation) => ({ scope: [0], values: Float64Array.from(values), deviation });

describe('bins', () => {
  it.each([
    [{ min: 0, max: 299, integer: true }, ['0', '1:99', '100:199', '200:299']],
    [{ min: 0, max: 3, integer: true }, ['0', '1', '2', '3']],
    [{ min: 0, max: 3 }, ['0', '0:1', '1:2', '2:3']],
    [{ min: -1, max: 3 }, ['-1:0', '0', '0:1', '1:3']],
    [{ min: 1, max: 7, missing: 7 }, ['1:3', '3:5', '5:7', '7']],
    [{ min: 0, max: 4, bins: 2 }, ['0:2', '2:4']],
    [{ min: 5, max: 5 }, ['5']],
    [
      { min: 0, max: 7, integer: true, date: true, bins: 2 },
      ['1970-01-01:1970-01-04', '1970-01-05:1970-01-08'],
    ],
  ])('of %j are %j', (column, labels) =>
    expect(labelsOf(domainOf([{ name: 'x', ...column }], 4))).toEqual(labels),
  );

  it('give back values that the column allows, which holders count in the same bin', async () => {
    const anyColumn = fc
      .record({
        min: fc.integer({ min: -50, max: 50 }),
        span: fc.nat(300),
        integer: fc.boolean(),
        at: fc.nat(4),
        scale: fc.constantFrom(1, 0.001, 1e9),
      })
      .map(({ min, span, integer, at, scale }) => {
        const unit = integer ? Math.ceil(scale) : scale;
        const missing = at < 3 ? (min + Math.floor((span * at) / 2)) * unit : undefined;
        return { name: 'x', min: min * unit, max: (min + span) * unit, integer, missing };
      });
    const property = fc.asyncProperty(anyColumn, fc.integer({ min: 1, max: 20 }), async (column, bins) => {
      const domain = domainOf([column], bins);
      const [attribute] = domain.attributes;
      const codes = range(attribute.size);
      const values = codes.map((code) => attribute.valueOf(code, seededRandom(code)));
      expect(attribute.size).toBeLessThanOrEqual(plannedSizes([column], bins)[0]);
      expect(
        values.every((x) => x >= column.min && x <= column.max && (!column.integer || Number.isInteger(x))),
      ).toBe(true);
      expect(values.map((value) => attribute.codeOf(value))).toEqual(codes);
      const counts = await cellCounts(
        marginalQuery([attribute]),
        encodedTable(
          [column],
          values.map((x) => [x]),
        ),
      );
      expect([...counts]).toEqual(codes.map(() => 1));
      expectClose(coverageOf(domain, { x: ['', ''] }).get(0), counts);
    });
    await fc.assert(property, { seed: 1, numRuns: 150 });
  });

  it('cover a spike wholly or not at all', () => {
    const domain = domainOf([{ name: 'x', min: 0, max: 3 }], 4);
    expectClose(coverageOf(domain, { x: 0 }).get(0), [1, 0, 0, 0]);
    expectClose(coverageOf(domain, { x: [0.5, 2] }).get(0), [0, 0.5, 1, 0]);
  });
});

describe('readings', () => {
  it('give a total and a merged reading by inverse variance', () => {
    expect(estimateTotal([reading([60, 40], 1), reading([50, 50, 15, 15], 1)])).toBeCloseTo(110, 9);
    expect(estimateTotal([reading([-5], 1)])).toBe(1);
    const merged = mergeReadings(reading([10], 3), reading([35], 4));
    expectClose([merged.values[0], merged.deviation], [19, 2.4]);
  });

  const counts = reading([900, 25, 28, 2, -4, 400, 3, -1, 700], 10);

  it('merge all rare bins as published', () => {
    expect(mergeRare(counts).groups).toEqual([0, 1, 1, 1, 1, 2, 1, 1, 3]);
    expect(mergeRare(counts).shares[1]).toBe(1 / 6);
  });

  it('merge only neighbours in an ordered column', () => {
    const { groups, shares } = mergeKeepingShape(counts, 'declared', 2000);
    expect(groups).toEqual([0, 1, 1, 2, 2, 3, 4, 4, 5]);
    expect(sum(shares)).toBeCloseTo(6, 9);
  });

  it('merge free bins until a pair of such columns could be measured, but never into one', () => {
    const even = reading(range(100).fill(100), 4);
    expect(mergeKeepingShape(even, 'declared', 10_000).groups.at(-1)).toBe(99);
    expect(mergeKeepingShape(even, 'free', 10_000).groups.at(-1)).toBe(49);
    expect(mergeKeepingShape(reading(range(80).fill(1), 50), 'free', 80).groups.at(-1)).toBe(7);
  });

  it('spread merged categories by their counts only when those differ by more than noise', () => {
    const { shares } = mergeKeepingShape(counts, 'none', 2000);
    expect(shares[2]).toBeGreaterThan(3 * shares[4]);
    const flat = mergeKeepingShape(reading([900, 8, 2, 5, 8, 2, 5, 0, 9], 10), 'none', 2000);
    expectClose(flat.shares, [1, ...range(8).fill(1 / 8)]);
  });
});

describe('workloads', () => {
  const columns = ['a', 'b', 'c'].map((name) => ({ name, values: ['0'] }));

  it('are sorted and freed of repeats, and default to all pairs', () => {
    expect(workloadScopes(columns, [['c', 'a'], ['a', 'c'], ['b']])).toEqual([[0, 2], [1]]);
    expect(workloadScopes(columns, undefined)).toEqual([
      [0, 1],
      [0, 2],
      [1, 2],
    ]);
    expect(allScopes(14, 3)).toHaveLength(364);
  });

  it('name a bad entry, and refuse too many marginals', () => {
    expect(() => workloadScopes(columns, [['a'], ['z']])).toThrow(
      'Entry 2 of the workload: There is no column "z"',
    );
    expect(() => allScopes(1000, 3)).toThrow('the limit is');
  });

  it('lose their largest marginals when a round could not carry them all', () => {
    expect(
      affordable(
        [
          [0, 1],
          [0, 2],
          [1, 2],
          [0, 3],
        ],
        [2000, 2100, 2200, 9000],
        5e6,
      ),
    ).toEqual([[0, 1]]);
  });
});

describe('levels', () => {
  const levels = (column, tree, bins = 8) => {
    const trees = treesOf([column], tree && { x: tree });
    return levelsOf(domainOf([column], bins, [trees[0]?.cuts]), 0, trees[0]).map((groups) => groups.join(''));
  };
  const numbers = { name: 'x', min: 1, max: 40, integer: true };
  const letters = { name: 'x', values: ['a', 'b', 'c', 'd', '?'] };

  it('halve a numeric column, keeping its spike apart', () => {
    expect(levels(numbers)).toEqual(['01234567', '00112233', '00001111']);
    expect(levels({ name: 'x', min: 0, max: 9 }, undefined, 5)).toEqual(['01234', '01122', '01111']);
    expect(levels(letters)).toEqual(['01234']);
  });

  it('follow a taxonomy with leaves at unequal depths, unknown leaves and values without one', () => {
    const tree = { any: { left: { deep: { a: {}, c: {}, z: {} }, b: {} }, d: {} } };
    expect(levels(letters, tree)).toEqual(['01234', '01023', '00012']);
  });

  it("follow ranges in any order, within the column's bounds", () => {
    const tree = { high: { '(20, 30]': {}, '(10, 20]': {} }, low: { '(0, 10]': {}, '(-10, 0]': {} } };
    expect(levels(numbers, tree)).toEqual(['012', '011']);
    expect(labelsOf(domainOf([numbers], 8, [treesOf([numbers], { x: tree })[0].cuts]))).toEqual([
      '1:10',
      '11:20',
      '21:40',
    ]);
  });

  it.each([
    [
      numbers,
      { x: { '(0, 10]': {}, '(11, 20]': {} } },
      'a gap or an overlap between "(0, 10]" and "(11, 20]"',
    ],
    [numbers, { x: { young: {} } }, 'not a range'],
    [numbers, { x: { '(5, 5]': {} } }, 'empty range'],
    [letters, { x: { p: { a: {} }, q: { a: {} } } }, 'the leaf "a" twice'],
    [letters, { x: { p: ['a'] } }, 'needs an object at "p"'],
    [letters, { x: { A: {} } }, 'has no leaf'],
    [letters, { y: { a: {} } }, 'There is no column "y"'],
    [letters, { x: range(40).reduce((tree) => ({ tree }), {}) }, 'levels deep'],
  ])('refuse a faulty taxonomy (%#)', (column, taxonomy, message) =>
    expect(() => treesOf([column], taxonomy)).toThrow(message),
  );
});
