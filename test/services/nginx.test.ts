// wss:// with a private CA: served by the aggregator itself, and by nginx configured as the deployment guide says.
import { once } from 'node:events';
import { mkdirSync, readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import { makeCertificates } from '../../packages/transport/src/certificates.fixture.ts';
import { HOLDERS, federationFolder } from '../federation.fixture.ts';
import { freePorts, startServer } from './servers/server.ts';

const folder = federationFolder();
makeCertificates(folder.cwd);
const guide = readFileSync(new URL('../../docs/deployment.md', import.meta.url), 'utf8');

function stopping(party) {
  onTestFinished(async () => {
    party.child.kill('SIGTERM');
    await party.ended;
  });
  return party;
}

function startNginx(port, upstream) {
  const site = /```nginx\n([^`]+)```/
    .exec(guide)[1]
    .replace('listen 443', `listen 127.0.0.1:${port}`)
    .replace(':7420', `:${upstream}`)
    .replaceAll('/etc/blindmeans', folder.cwd);
  const prefix = folder.path('nginx');
  mkdirSync(prefix);
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (kind) => `${kind}_temp_path ${prefix}/${kind};`,
  );
  const http = `http { access_log off; ${temporary.join(' ')} ${site} }`;
  folder.write('nginx/nginx.conf', `daemon off; master_process off; pid nginx.pid; events {} ${http}`);
  return startServer({
    command: ['/usr/sbin/nginx', '-e', 'stderr', '-p', prefix, '-c', 'nginx.conf'],
    folder: prefix,
    stopSignal: 'SIGTERM',
    probe: async () => {
      const socket = connect(port, '127.0.0.1');
      await once(socket, 'connect');
      socket.destroy();
    },
  });
}

const check = (more) => folder.party('check', 'north', more).ended;

async function expectRun() {
  for (const name of HOLDERS) stopping(folder.agent(name, '--ca ca.pem'));
  const { status, stdout, stderr } = await folder.analyst('--ca ca.pem --wait 100').ended;
  expect(status, stderr).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({ complete: true, holders: HOLDERS });

  expect((await check('--ca ca.pem')).status).toBe(0);
  const untrusted = await check('');
  expect(untrusted.status).toBe(1);
  expect(untrusted.stdout + untrusted.stderr).toContain('pass it with --ca');
}

it("runs over the aggregator's own TLS", async () => {
  folder.locate(`wss://127.0.0.1:${(await freePorts(1))[0]}`);
  stopping(folder.aggregator('--tls-cert server.pem --tls-key server.key'));
  await expectRun();
});

it('runs behind nginx, and says so when only nginx is up', async () => {
  const [port, upstream] = await freePorts(2);
  folder.locate(`wss://127.0.0.1:${port}/blindmeans`);
  onTestFinished(await startNginx(port, upstream));
  const alone = await check('--ca ca.pem');
  expect(alone.stdout + alone.stderr).toContain('A proxy answered, but could not reach the aggregator');

  stopping(folder.aggregator(`--port ${upstream}`));
  await expectRun();
});
