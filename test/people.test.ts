// People, through the built command and the library.
import { cpSync } from 'node:fs';
import {
  generateKey,
  openResult,
  readLedger,
  readTable,
  run,
  startAgent,
  startAggregator,
  tableFromRows,
} from '@blindmeans/library/index';
import { range } from '@blindmeans/numerics/vectors';
import { describe, expect, it, onTestFinished } from 'vitest';
import { looksLikePersonId } from '../packages/engine/src/id-names.ts';
import { scratch } from './cli.fixture.ts';

const folder = scratch();
const ORDERS = { name: 'orders', fold: 'count', min: 0, max: 10 };
const SPEND = { name: 'spend', from: 'amount', fold: 'sum', min: 0, max: 100 };
const SCHEMA = { person: { column: 'customer' }, columns: [ORDERS, SPEND] };
const NEARLY_EXACT = { epsilon: 1000, options: { k: 2 } };

/** Every purchase is of 10, so only a fold tells the 100 who buy 8 times from the 200 who buy twice. */
const PURCHASES = range(8).flatMap((n) =>
  range(300).flatMap((c) => (n < (c < 100 ? 8 : 2) ? [{ customer: `c${c}`, amount: 10 }] : [])),
);
const csv = (rows) =>
  ['customer,amount', ...rows.map(({ customer, amount }) => `${customer},${amount}`)].join('\n');
folder.write('all.csv', csv(PURCHASES));
folder.write('early.csv', csv(PURCHASES.slice(0, 450)));
folder.write('late.csv', csv(PURCHASES.slice(450)));
folder.write('schema.json', SCHEMA);

function expectSegments({ model, privacy }) {
  const clusters = model.centers.map((center, c) => [...center, model.sizes[c]].map(Math.round));
  expect(clusters.sort(([a], [b]) => a - b)).toEqual([
    [2, 20, 200],
    [8, 80, 100],
  ]);
  expect(privacy.unit).toBe('person');
}

describe.concurrent('the command', () => {
  it("folds across pooled files, names the unit, and gives each row its person's label", async () => {
    const ran = await folder.run(
      'run kmeans early.csv late.csv --schema schema.json --k 2 --epsilon 1000 --out r.json --report r.html',
    );
    expect(ran.stdout).toContain('Differentially private for each person');
    expect(folder.read('r.html')).toContain('for any one person');
    const result = JSON.parse(folder.read('r.json'));
    expectSegments(result);
    const { stdout } = await folder.run('apply r.json -', {
      input: csv([...PURCHASES, { customer: '', amount: 10 }]),
    });
    const loyal = result.model.centers.findIndex(([orders]) => orders > 5);
    const labelled = PURCHASES.map(
      ({ customer }) => `${customer},10,${Number(customer.slice(1)) < 100 ? loyal : 1 - loyal}`,
    );
    expect(stdout.trim().split('\n')).toEqual(['customer,amount,cluster', ...labelled, ',10,']);
  });

  it('drafts the folds, and shows what a cap would drop', async () => {
    await folder.run('schema all.csv --person customer --out draft.json');
    expect(JSON.parse(folder.read('draft.json'))).toMatchObject({
      person: { column: 'customer' },
      columns: [{ fold: 'count' }, { from: 'amount', fold: 'sum' }],
    });
    const { stdout } = await folder.run('check all.csv --schema draft.json');
    expect(stdout).toMatch(/1,200 rows of 300 people[^]*half have at most 2, .* the most is 8/);
    expect((await folder.run('check all.csv --person customer')).stdout).toBe(stdout);
    expect(stdout).toMatch(/^ *3 +500 \(42%\) +100 \(33%\)/m);
  });

  it('saves what describe found with its person, and takes no clusters of sums for clusters of means', async () => {
    const capped = {
      person: { column: 'customer', maxRows: 2 },
      columns: [{ name: 'amount', min: 0, max: 20 }],
    };
    folder.write('capped.json', capped);
    await folder.run('run describe all.csv --schema capped.json --epsilon 100 --schema-out found.json');
    expect(JSON.parse(folder.read('found.json'))).toMatchObject(capped);
    const by = await run('kmeans', tableFromRows(PURCHASES, { schema: SCHEMA }), NEARLY_EXACT);
    const means = tableFromRows(PURCHASES, {
      schema: { ...SCHEMA, columns: [ORDERS, { ...SPEND, fold: 'mean' }] },
    });
    await expect(run('describe', means, { epsilon: 1, options: { by } })).rejects.toThrow(
      /"spend" holds numbers \(each person's sum\) in the result/,
    );
  });

  it('says that only rows are protected, though the run does not use the id', async () => {
    const { stderr } = await folder.run('run fastlloyd all.csv --columns amount --k 1 --epsilon 10');
    expect(stderr.match(/only rows are protected.*pass --person customer/g)).toHaveLength(1);
  });

  it('says what a weight leaves unprotected, and does not take one with a person', async () => {
    folder.write('weighted.csv', 'x,n\n1,800\n2,900\n');
    const { stdout } = await folder.run('run fastlloyd weighted.csv --weight n --k 1 --epsilon 1');
    expect(stdout).toMatch(/for each record .*not for each row.*a heavy row can show/);
    const refused = await folder.run('run kmeans all.csv --person customer --weight amount --epsilon 1');
    expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining('cannot be combined') });
  });
});

describe('the library', () => {
  const data = tableFromRows(PURCHASES, { schema: SCHEMA });

  it('folds rows in memory, and labels them', async () => {
    const result = await run('kmeans', data, NEARLY_EXACT);
    expectSegments(result);
    const rows = [...range(7).map(() => [10, 'often']), [10, 'once'], [10, null]];
    const loyal = result.model.centers.findIndex(([orders]) => orders > 5);
    expect((await openResult(result)).apply(rows)).toEqual([
      ...Array(7).fill(`${loyal}`),
      `${1 - loyal}`,
      null,
    ]);
  });

  it('tests conditions on the folded records, and never on the id', async () => {
    const means = await readTable(folder.path('all.csv'), {
      person: 'customer',
      schema: { columns: [ORDERS, { name: 'amount', min: 0, max: 20 }] },
    });
    const settings = { epsilon: 1000, options: { k: 1 } };
    const { model, warnings } = await run('kmeans', means, {
      ...settings,
      where: { orders: [5, 10], amount: [5, 15] },
    });
    expect(model.sizes[0]).toBeCloseTo(100, -1);
    expect(warnings.filter((text) => text.includes('condition'))).toEqual([
      expect.stringMatching(/"amount" chose people by the mean of all their rows/),
    ]);
    await expect(run('kmeans', means, { ...settings, where: { Customer: 'c1' } })).rejects.toThrow(
      /never be queried/,
    );
  });

  it('pools no more tables than a person may be in', async () => {
    const halves = (schema) =>
      [PURCHASES.slice(0, 450), PURCHASES.slice(450)].map((rows) => tableFromRows(rows, { schema }));
    await expect(run('kmeans', halves(SCHEMA), NEARLY_EXACT)).rejects.toThrow(/"holders": 2/);
    const { person } = await run(
      'kmeans',
      halves({ ...SCHEMA, person: { column: 'customer', holders: 2 } }),
      NEARLY_EXACT,
    );
    expect(person).toEqual({ column: 'customer', holders: 2 });
  });
});

it('tells the names of people from the names of rows', () => {
  expect(
    ['customer', 'CustomerID', 'patient_id', 'Patient No', 'crm_user_id', 'MRN', 'id_client'].filter(
      (name) => !looksLikePersonId(name),
    ),
  ).toEqual([]);
  expect(
    ['id', 'order_id', 'customers', 'customer_age', 'new_customer', 'paid', 'invoice_no'].filter(
      looksLikePersonId,
    ),
  ).toEqual([]);
});

describe('a federation', () => {
  const [aggregator, analyst, ...keys] = range(4).map(() => generateKey());
  const federationOf = (schema) => ({
    version: 1,
    name: 'shops',
    aggregator: { url: 'ws://127.0.0.1:1', key: aggregator.publicKey },
    analysts: [{ name: 'research', key: analyst.publicKey }],
    holders: keys.map(({ publicKey }, h) => ({ name: `shop${h}`, key: publicKey })),
    ...schema,
  });
  const federation = federationOf(SCHEMA);
  const agentOn = (stateDir, more = {}) =>
    startAgent({
      federation,
      key: keys[0],
      data: tableFromRows(PURCHASES, { schema: federation }),
      budget: 2000,
      stateDir: folder.path(stateDir),
      ...more,
    });

  it('names the unit in the result, the request for approval and the ledger, which then takes no rows', async () => {
    const server = await startAggregator({ federation, key: aggregator, port: 0 });
    onTestFinished(server.close);
    const [{ url }, asked] = [server, []];
    const agents = await Promise.all(
      keys.map((key, h) => {
        const own = PURCHASES.filter(({ customer }) => Number(customer.slice(1)) % 2 === h);
        return agentOn(`shop${h}`, {
          key,
          url,
          data: tableFromRows(own, { schema: federation }),
          approve: (proposal) => asked.push(proposal) > 0,
        });
      }),
    );
    try {
      expectSegments(await run('kmeans', { federation, key: analyst, url }, NEARLY_EXACT));
    } finally {
      await Promise.all(agents.map((agent) => agent.close()));
    }
    const named = { unit: 'person', person: { column: 'customer' } };
    expect(asked).toMatchObject([named, named]);
    expect(await readLedger(folder.path('shop0'))).toMatchObject({
      ...named,
      spent: 1000,
      runs: [{ person: named.person }],
    });

    const others = [{ columns: [{ name: 'amount' }] }, { person: { column: 'amount' }, columns: [ORDERS] }];
    for (const other of others.map(federationOf)) {
      const more = { federation: other, data: tableFromRows(PURCHASES, { schema: other }) };
      await expect(agentOn('shop0', more)).rejects.toThrow(
        /holds spending for each person \(by "customer"\), which cannot be added/,
      );
    }
  });

  it('adds no spending for each row into a budget for each person', async () => {
    cpSync('test/fixtures/version-1/state', folder.path('rows'), { recursive: true });
    await expect(agentOn('rows')).rejects.toThrow(
      /holds spending for each row, which cannot be added into a budget for each person/,
    );
    expect(await readLedger(folder.path('rows'))).toEqual(await readLedger('test/fixtures/version-1/state'));
  });

  it('has no agent serve rows that were not capped as its file says', async () => {
    const columns = [{ name: 'amount', min: 0, max: 20 }];
    const capped = federationOf({ columns, person: { column: 'customer', maxRows: 3 } });
    for (const person of [undefined, { column: 'customer', maxRows: 4 }]) {
      const data = tableFromRows(PURCHASES, { schema: { columns, person } });
      await expect(agentOn('unused', { federation: capped, data })).rejects.toThrow(
        /"person" is not the federation's/,
      );
    }
  });
});
