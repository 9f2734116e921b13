// The product as users install it: outside the checkout, from a tarball and from git.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { HAS_RELEASE, RELEASE } from '../services/release.fixture.ts';
import { freePorts } from '../services/servers/server.ts';

const checkout = fileURLToPath(new URL('../..', import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), 'blindmeans-packed-'));
// What `npm run` sets would point the inner npm, and the PATH, back at the checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(config_local_prefix|package|lifecycle)|INIT_CWD|NODE_ENV)/.test(name),
  ),
);
env.PATH = env.PATH.split(delimiter)
  .filter((folder) => !folder.startsWith(checkout))
  .join(delimiter);

const exec = (cwd, command, args, path = []) =>
  execFileSync(command, args, {
    cwd,
    encoding: 'utf8',
    stdio: 'pipe',
    timeout: 500_000,
    env: { ...env, PATH: [...path, env.PATH].join(delimiter) },
  });

function install(name, ...packages) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{"private": true, "type": "module"}');
  exec(folder, 'npm', ['install', '--no-audit', '--no-fund', ...packages]);
  return folder;
}

const binOf = (folder) => join(folder, 'node_modules', '.bin');

function expectDemoRuns(folder, path = []) {
  rmSync(join(folder, 'blindmeans-demo.html'), { force: true });
  expect(exec(folder, 'blindmeans', ['demo'], [...path, binOf(folder)])).toMatch(/cluster +size/);
  expect(existsSync(join(folder, 'blindmeans-demo.html'))).toBe(true);
}

/** Each wrong call must fail to compile, or the types have silently become `any`. */
const TYPED_PROGRAM = `
import { InputError, type Result, defineMechanism, openResult, run, simulate, tableFromRows } from 'blindmeans';
import { startAggregator } from 'blindmeans/aggregator';
import { readLedger, run as runAsClient } from 'blindmeans/client';
import { fingerprint, generateKey } from 'blindmeans/protocol';
const data = tableFromRows([[1], [2]], { schema: { columns: [{ name: 'x', min: 0, max: 3 }] } });
const result = await runAsClient('kmeans', data, { epsilon: 1, options: { k: 2 } });
const sizes: number[] = result.model.sizes;
const general: Result = await simulate('mst', data, { epsilon: 1, seed: 1 });
const own = defineMechanism({ name: 'n', run: async (curator) => (await curator.measure([{ query: { kind: 'count' }, share: 1 }], { stage: 'n' }))[0].values[0] });
const count: number = (await run(own, data, { epsilon: 1 })).model;
export async function wrong() {
  // @ts-expect-error
  await run('kmeans', data, { epsilon: '1' });
  // @ts-expect-error
  await run('kmaens', data, { epsilon: 1 });
  // @ts-expect-error
  await run('kmeans', data, { epsilon: 1, options: { k: 'two' } });
  // @ts-expect-error
  (await openResult(result)).query({ x: [0, 1] }).estimate.length;
  // @ts-expect-error
  defineMechanism({ name: 'n', run: (curator) => curator.measure([{ query: { kind: 'rows' }, share: 1 }], { stage: 'n' }) });
  // @ts-expect-error
  result.privacy.epsilon.length;
  // @ts-expect-error
  await startAggregator({ key: generateKey() });
  // @ts-expect-error
  await readLedger(1);
  // @ts-expect-error
  fingerprint({ name: 'no more' });
}
console.log(sizes.length, general.complete, typeof count, new InputError('x') instanceof Error);
`;

function expectLibraryWorks(folder, path = []) {
  writeFileSync(join(folder, 'program.ts'), TYPED_PROGRAM);
  const flags = '--strict --module nodenext --target es2023 --lib es2023,dom program.ts'.split(' ');
  const compiled = spawnSync(join(binOf(checkout), 'tsc'), flags, { cwd: folder, encoding: 'utf8' });
  expect(compiled.stdout).toBe('');
  expect(exec(folder, 'node', ['program.js'], path).trim()).toBe('2 true number true');
}

let installed;
beforeAll(() => {
  const tarball = exec(checkout, 'npm', ['pack', '--silent', '--pack-destination', scratch])
    .trim()
    .split('\n')
    .at(-1);
  installed = install('tarball', '--ignore-scripts', join(scratch, tarball));
});
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

it('is a well-formed package', () => {
  expect(
    exec(checkout, join(binOf(checkout), 'publint'), [
      'run',
      join(installed, 'node_modules/blindmeans'),
      '--pack',
      'false',
      '--strict',
    ]),
  ).toContain('All good');
});

it('works from the tarball, with no install script', () => {
  expectDemoRuns(installed);
  expectLibraryWorks(installed);
});

it('works from a git URL', () => {
  const folder = install('git', `git+${pathToFileURL(checkout).href}`);
  expectDemoRuns(folder);
  expectLibraryWorks(folder);
});

it.each([22, 24])('works on Node %d', (major) => {
  const name = `node-${process.platform}-${process.arch}`;
  const path = [
    join(install(`node-${major}`, '--ignore-scripts', `${name}@${major}`), 'node_modules', name, 'bin'),
  ];
  expect(exec(installed, 'node', ['--version'], path)).toMatch(`v${major}.`);
  expectDemoRuns(installed, path);
  expectLibraryWorks(installed, path);
});

const PAGES = [
  'README.md',
  'docs/tutorial.md',
  'docs/library.md',
  'docs/custom-mechanism.md',
  'docs/audit.md',
];

// What was written from the first release's manual has to keep working.
describe.each([
  ['today', (page) => readFileSync(join(checkout, page), 'utf8')],
  ['released', (page) => exec(checkout, 'git', ['show', `${RELEASE}:${page}`])],
])('the examples run as they are written: %s', (edition, read) => {
  it.runIf(edition === 'today' || HAS_RELEASE).each(PAGES)('%s', async (page) => {
    const [port] = await freePorts(1);
    const text = read(page).replaceAll('7420', String(port));
    const blocks = (language) =>
      [...text.matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, 'gm'))].map((match) => match[1]);
    const folder = join(installed, `${edition}-${page.replace(/\W/g, '-')}`);
    mkdirSync(folder);
    // If a command fails, the trap stops the services that the script has started.
    const script = ["trap 'kill $(jobs -p) 2>/dev/null || true; wait' EXIT", ...blocks('sh')].join('\n');
    const outputs = [exec(folder, 'bash', ['-eu', '-c', script], [binOf(installed)])];
    for (const program of blocks('js')) {
      writeFileSync(join(folder, 'example.js'), program);
      outputs.push(exec(folder, 'node', ['example.js']));
    }
    expect(outputs.join('').trim()).not.toBe('');
  });
});
