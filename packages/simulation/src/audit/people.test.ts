import { prepare } from '@blindmeans/engine/prepare';
import { seededRandom } from '@blindmeans/numerics/random';
import { range, sum } from '@blindmeans/numerics/vectors';
import { kindOf } from '@blindmeans/privacy/holder';
import { isList } from '@blindmeans/table/column';
import { peopleFromRows } from '@blindmeans/table/people/from-rows';
import { poolTables } from '@blindmeans/table/reshape';
import { describe, expect, it } from 'vitest';
import { sulloyd } from '../../../clustering/src/lloyd/absolute-lloyd.ts';
import { fastlloyd } from '../../../clustering/src/lloyd/fastlloyd.ts';
import { QUERY_KINDS } from '../../../privacy/src/queries/index.ts';
import { audit } from './audit.ts';
import { kindSubjects } from './kinds.ts';
import { outlier } from './neighbours.ts';
import { RULES, withOnePerson } from './people.ts';

const isRefuted = async (mechanism, neighbours) => {
  const request = { epsilon: 1, delta: 1e-6, options: { k: 2, iterations: 1 } };
  const settings = { runs: 240, confidence: 0.95, random: seededRandom(1) };
  return (await audit({ mechanism, request, federated: false, neighbours }, settings)).refuted;
};

/** Rows that were read under one rule, and pass for having been read under another. */
const planted = (real, claimed) =>
  withOnePerson(outlier(), real).map((table) => ({ ...table, person: { column: 'id', ...claimed } }));

describe('with one person of 1,000 rows as the difference, the audit', () => {
  it.each(RULES)('refutes nothing under %j', async (rule) => {
    expect(await isRefuted(sulloyd, withOnePerson(outlier(), rule))).toBe(false);
  });

  it('catches a missing cap', async () => {
    for (const mechanism of [sulloyd, fastlloyd])
      expect(await isRefuted(mechanism, planted({ maxRows: 1000 }, { maxRows: 3 }))).toBe(true);
  });

  it('catches noise that does not allow for the cap and the holders', async () => {
    expect(await isRefuted(sulloyd, planted({ maxRows: 3, holders: 2 }, {}))).toBe(true);
  });
});

/** The query that each kind's audit asks, with its columns. */
async function queriesOfEveryKind() {
  const found = [];
  for (const { mechanism, request, neighbours } of kindSubjects({ epsilon: 1, delta: 1e-3 })) {
    const { columns } = neighbours[0];
    const { plan, budget } = prepare(mechanism, request, { columns, federated: true });
    const measure = async ([{ query }]) => found.push({ query, columns });
    if (budget.delta === 0) await plan.run({ measure });
  }
  return found;
}

function randomCell(column, random) {
  if (random.below(8) === 0) return ['', 'oops'][random.below(2)];
  if (isList(column))
    return range(random.below(12)).map(() => column.symbols[random.below(column.symbols.length)]);
  return [column.min, column.max, 1e300, -1e9, column.max * random.uniform()][random.below(5)];
}

it("all of one person's rows move no query by more than its sensitivity", async () => {
  const [random, queries] = [seededRandom(1), await queriesOfEveryKind()];
  expect(new Set(queries.map(({ query }) => query.kind))).toEqual(new Set(Object.keys(QUERY_KINDS)));
  const moved = new Set();
  for (const { query, columns: unfolded } of queries) {
    const { l1, l2 } = kindOf(query).shape(query, unfolded);
    for (const [trial, rule] of [...RULES, {}, { holders: 3 }, ...RULES].entries()) {
      const fold = ['sum', 'mean', 'min', 'max', 'mode'][trial % 5];
      const columns = unfolded.map((column) =>
        rule.maxRows || isList(column) ? column : { ...column, fold },
      );
      const rowOf = (id) => [...columns.map((column) => randomCell(column, random)), id];
      const holdings = range(rule.holders ?? 1).map(() =>
        range(120).map(() => rowOf(random.bit() ? 'the person' : random.below(12))),
      );
      const vectorOf = (keep) => {
        const read = (rows) =>
          peopleFromRows(
            rows.filter(keep),
            { columns, person: { column: 'id', ...rule } },
            { keepGaps: true },
          ).table;
        return kindOf(query).evaluate(query, poolTables(holdings.map(read)));
      };
      const [without, withThem] = [
        await vectorOf((row) => row.at(-1) !== 'the person'),
        await vectorOf(() => true),
      ];
      const change = Array.from(withThem, (x, i) => Math.abs(x - without[i]));
      const most = (rule.maxRows ?? 1) * (rule.holders ?? 1) * (1 + 1e-12);
      expect(sum(change), query.kind).toBeLessThanOrEqual(most * l1);
      expect(Math.hypot(...change), query.kind).toBeLessThanOrEqual(most * l2);
      if (sum(change) > 0) moved.add(query.kind);
    }
  }
  expect(moved.size).toBe(Object.keys(QUERY_KINDS).length);
});
