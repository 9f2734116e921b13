// People under every mechanism, in a federation of real processes, and in the hands of the first release.
import { cpSync } from 'node:fs';
import { execute } from '@blindmeans/engine/execute';
import { localSite } from '@blindmeans/engine/local-site';
import { prepare } from '@blindmeans/engine/prepare';
import { MECHANISM_NAMES, loadMechanism } from '@blindmeans/library/catalog';
import { range } from '@blindmeans/numerics/vectors';
import { subjectOf } from '@blindmeans/simulation/audit/cases';
import { expect, it } from 'vitest';
import { withOnePerson } from '../../packages/simulation/src/audit/people.ts';
import { HOLDERS, federationFolder } from '../federation.fixture.ts';
import { HAS_RELEASE, buildRelease } from './release.fixture.ts';
import { freePorts } from './servers/server.ts';

const folder = federationFolder();

it('every mechanism takes folded records, and only two refuse a cap, before they spend', async () => {
  const refused = { folded: [], capped: [] };
  for (const name of MECHANISM_NAMES) {
    const mechanism = await loadMechanism(name);
    const { request, neighbours } = subjectOf(mechanism, { epsilon: 1, federated: false });
    for (const [how, rule] of Object.entries({ folded: {}, capped: { maxRows: 3, holders: 2 } })) {
      const site = localSite(withOnePerson(neighbours, rule)[1]);
      try {
        prepare(mechanism, request, site);
      } catch (error) {
        refused[how].push(`${name}: ${error.name}`);
        continue;
      }
      expect(await execute(mechanism, site, request), name).toMatchObject({
        complete: true,
        privacy: { unit: 'person' },
      });
    }
  }
  expect(refused).toEqual({ folded: [], capped: ['distance-kmeans: InputError', 'prada-gan: InputError'] });
}, 300_000);

it.runIf(HAS_RELEASE)(
  'agents cap what the federation file says, and the first release takes none of it for rows',
  async () => {
    const [released, [port]] = [{ cli: buildRelease().cli }, await freePorts(1)];
    folder.locate(`ws://127.0.0.1:${port}`);
    const ofRows = JSON.parse(folder.read('federation.json'));
    const person = { column: 'id', maxRows: 3, holders: 3 };
    folder.write('federation.json', { ...ofRows, person });
    // At each holder, 100 people have one row and one has 1,000.
    folder.write('rows.csv', ['id,x', ...range(1100).map((r) => `${Math.min(r, 100)},0.5`)].join('\n'));

    for (const party of [
      folder.aggregator('', released),
      folder.agent('north', '', released),
      folder.analyst('', released),
    ])
      expect(await party.ended).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/Unrecognized key.*person/),
      });

    const agents = HOLDERS.map((name) =>
      folder.party('agent', name, `--data rows.csv --budget 2000 --state ${name} --log json`),
    );
    folder.aggregator();
    await Promise.all(agents.map((agent) => agent.said(/"connected"/)));
    const ran = await folder.party(
      'run sulloyd',
      'analyst',
      '--k 1 --iterations 1 --epsilon 1000 --out r.json',
    ).ended;
    expect(ran.stdout, ran.stderr).toContain('for each person');
    const result = JSON.parse(folder.read('r.json'));
    expect(result).toMatchObject({ person, privacy: { unit: 'person' }, holders: HOLDERS });
    expect(result.model.sizes[0]).toBeCloseTo(309, 0);
    expect((await folder.run('ledger --state north')).stdout).toContain('for each person (by "id")');

    // A file without `person` is refused on a reload, and at a start.
    folder.write('federation.json', ofRows);
    agents[0].child.kill('SIGHUP');
    await agents[0].said(/reload-failed.*the ledger is for each person/);
    cpSync(folder.path('north/ledger.jsonl'), folder.path('copy/ledger.jsonl'), { recursive: true });
    const restart =
      'agent --federation federation.json --key north.key --data rows.csv --budget 9 --state copy';
    const refusals = [
      [restart, {}, /cannot be added/],
      [restart, released, /later release/],
      ['ledger --state north', released, /later release/],
      ['apply r.json rows.csv', released, /not a blindmeans result/],
    ];
    for (const [line, release, reason] of refusals)
      expect(await folder.run(line, release)).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(reason),
      });
  },
  300_000,
);
