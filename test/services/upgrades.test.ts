// Parties upgrade one at a time, so the first release and today's must work together in every mix.
import { beforeAll, expect, test } from 'vitest';
import { HOLDERS, federationFolder, logOf } from '../federation.fixture.ts';
import { HAS_RELEASE, buildRelease } from './release.fixture.ts';
import { freePorts } from './servers/server.ts';

const it = test.runIf(HAS_RELEASE);
const RELEASES = { released: { cli: HAS_RELEASE && buildRelease().cli }, today: {} };
const folder = federationFolder();
beforeAll(async () => folder.locate(`ws://127.0.0.1:${(await freePorts(1))[0]}`));

async function stop(party) {
  party.child.kill();
  expect((await party.ended).status).toBe(0);
}

it.each([
  ['released', ['released', 'today', 'released']],
  ['today', ['today', 'released', 'today']],
])('a %s aggregator serves both analysts, with agents %j on the same state folders', async (release, mix) => {
  const aggregator = folder.aggregator('', RELEASES[release]);
  await aggregator.said(/listening/);
  const parties = [aggregator, ...HOLDERS.map((name, i) => folder.agent(name, '', RELEASES[mix[i]]))];
  await Promise.all(parties.slice(1).map((agent) => agent.said(/"connected"/)));
  const before = await Promise.all(HOLDERS.map(folder.spent));
  for (const [more, analyst] of [
    ['', RELEASES.released],
    ['--purpose audit --patience 100', RELEASES.today],
  ]) {
    const { status, stdout, stderr } = await folder.analyst(more, analyst).ended;
    expect(status, stderr).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({ complete: true, holders: HOLDERS });
    expect(stderr.includes('will not see the purpose')).toBe(more !== '' && release === 'released');
  }
  expect(await Promise.all(HOLDERS.map(folder.spent))).toEqual(before.map((spent) => spent + 2));

  // What is new needs today's release at the holder and at the aggregator. Elsewhere it is missed, and no more.
  const knows = mix.map((agent) => agent === 'today' && release === 'today');
  const { holders } = JSON.parse((await folder.party('status', 'analyst', '--json').ended).stdout);
  expect(holders).toMatchObject(
    knows.map((known, i) => ({ online: true, budgetLeft: known ? 98 - before[i] : null })),
  );
  expect((await folder.party('check', 'aggregator', '').ended).status).toBe(0);
  for (const [i, name] of HOLDERS.entries()) {
    const ledgerBy = async (reader) =>
      JSON.parse((await folder.run(`ledger --state ${name} --json`, reader)).stdout);
    const ledger = await ledgerBy(RELEASES.today);
    expect(ledger).toMatchObject(await ledgerBy(RELEASES.released));
    expect(ledger.runs.at(-1).purpose).toBe(knows[i] ? 'audit' : undefined);
  }
  expect(parties.flatMap(logOf).filter(({ level }) => level === 'warn')).toEqual([]);
  await Promise.all(parties.map(stop));
});

it('goes without a default that released agents lack, and stops at no cost for an option that was given', async () => {
  // A profile needs a column besides those that are clustered.
  const file = JSON.parse(folder.read('federation.json'));
  folder.write('federation.json', { ...file, columns: [...file.columns, { name: 'y', min: 0, max: 1 }] });
  folder.write(
    'rows.csv',
    folder.read('rows.csv').replace(/.+/g, (cell) => `${cell},${cell === 'x' ? 'y' : cell}`),
  );
  // Two holders are enough for a run, so the old one could have been dropped quietly.
  const parties = [
    folder.aggregator(),
    ...HOLDERS.map((name) => folder.agent(name, '', name === 'south' ? RELEASES.released : {})),
  ];
  await Promise.all(parties.slice(1).map((agent) => agent.said(/"connected"/)));
  const before = await Promise.all(HOLDERS.map(folder.spent));
  const kmeans = (more) => folder.party('run kmeans', 'analyst', `--k 2 --epsilon 1 --json ${more}`).ended;
  for (const option of ['--log x', '--where x=0:0.5', '--missing fill', '--scale standard']) {
    const { status, stderr } = await kmeans(option);
    expect(status).toBe(1);
    expect(stderr).toContain(`The agent of south is too old for ${option.split(' x')[0]}`);
  }
  const described = await folder.party('run describe', 'analyst', '--epsilon 1').ended;
  expect(described.stderr).toContain('The agent of south is too old for describe');
  expect(await Promise.all(HOLDERS.map(folder.spent))).toEqual(before);

  const result = JSON.parse((await kmeans('')).stdout);
  expect(result).toMatchObject({ holders: HOLDERS, warnings: [expect.stringMatching(/south is too old/)] });
  expect(await Promise.all(HOLDERS.map(folder.spent))).toEqual(before.map((spent) => spent + 1));

  // Fitting bins needs nothing new.
  const table = JSON.parse(
    (await folder.party('run mst', 'analyst', '--columns x --epsilon 5 --json').ended).stdout,
  );
  expect(table).toMatchObject({
    holders: HOLDERS,
    complete: true,
    columns: [{ spread: expect.any(Object) }],
  });
  await Promise.all(parties.map(stop));
});
