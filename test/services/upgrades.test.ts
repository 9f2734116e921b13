// Parties upgrade one at a time, so the first release and today's must work together in every mix.
import { beforeAll, expect, it } from 'vitest';
import { HOLDERS, federationFolder } from '../federation.fixture.ts';
import { buildRelease } from './release.fixture.ts';
import { freePorts } from './servers/server.ts';

const RELEASES = { released: { cli: buildRelease().cli }, today: {} };
const folder = federationFolder();
beforeAll(async () => folder.locate(`ws://127.0.0.1:${(await freePorts(1))[0]}`));

async function stop(party) {
  party.child.kill();
  expect((await party.ended).status).toBe(0);
}

it.each([
  ['released', ['released', 'today', 'released']],
  ['today', ['today', 'released', 'released']],
])('a %s aggregator serves both analysts, with agents %j on the same state folders', async (release, mix) => {
  const parties = [
    folder.aggregator('', RELEASES[release]),
    ...HOLDERS.map((name, i) => folder.agent(name, '', RELEASES[mix[i]])),
  ];
  await Promise.all(parties.slice(1).map((agent) => agent.said(/"connected"/)));
  const before = await Promise.all(HOLDERS.map(folder.spent));
  for (const analyst of Object.values(RELEASES)) {
    const { status, stdout, stderr } = await folder.analyst('', analyst).ended;
    expect(status, stderr).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({ complete: true, holders: HOLDERS });
  }
  expect(await Promise.all(HOLDERS.map(folder.spent))).toEqual(before.map((spent) => spent + 2));
  await Promise.all(parties.map(stop));
});
