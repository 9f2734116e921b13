// Each federated form of the synthesisers, over real sockets, against a run on the pooled rows.
import { range } from '@blindmeans/numerics/vectors';
import { synthesisCatalog } from '@blindmeans/synthesis/catalog';
import { encodedTable } from '@blindmeans/table/encoded';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { forms, people } from '../packages/synthesis/src/model/people.fixture.ts';
import { SMALL_SETTINGS } from '../packages/synthesis/src/optimisation/small-settings.fixture.ts';
import { socketFederation } from './sockets.fixture.ts';

describe('the graphical synthesisers', () => {
  let federation;
  beforeAll(async () => (federation = await socketFederation(people(3000), { seed: 1 })));
  afterAll(() => federation.close());

  it.each(forms.filter(({ federated }) => federated))(
    '$title equals a run on the pooled rows',
    async ({ mechanism, options, variant }) => {
      const result = await federation.expectAsPooled(mechanism, { epsilon: 2, options });
      expect(result.variant).toBe(variant);
    },
  );

  it("dgm's published form, for which each holder draws a secret sample, runs over sockets", async () => {
    const form = forms.find(({ mechanism, variant }) => mechanism.name === 'dgm' && variant === 'published');
    const options = { ...form.options, network: 'probability ( rich | job ) { }' };
    const result = await federation.run(form.mechanism, { epsilon: 2, columns: ['job', 'rich'], options });
    expect(result.rounds).toBe(2);
    expect(
      form.mechanism.answerer(result)({ where: { rich: 'yes' }, given: { job: 'none' } }).estimate,
    ).toBeCloseTo(0.1, 1);
  });
});

describe('the synthesisers that fit by optimisation', () => {
  const columns = [
    { name: 'x', min: 0, max: 10 },
    { name: 'group', values: ['a', 'b', 'c'] },
  ];
  const tableOf = (count) =>
    encodedTable(
      columns,
      range(count).map((r) => [(r % 97) / 10, r % 3]),
    );

  // Each holder flips its own sampling coins, so prada-gan can match a central run only if the coins are the same
  // (one holder) or none are flipped (fewer rows than a batch).
  it.each([
    ...Object.keys(SMALL_SETTINGS).map((name) => [name, 3, name === 'prada-gan' ? 200 : 900]),
    ['prada-gan', 1, 2000],
  ])(
    '%s over sockets, with %d holders of %d rows, equals its form on the pooled rows',
    async (name, holders, rows) => {
      const federation = await socketFederation(tableOf(rows), { holders, seed: 1 });
      onTestFinished(() => federation.close());
      const result = await federation.expectAsPooled(await synthesisCatalog[name](), {
        epsilon: 3,
        options: SMALL_SETTINGS[name],
      });
      expect(result.holders).toHaveLength(holders);
    },
  );
});
