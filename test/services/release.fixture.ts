// The first release, built from this repository's history, to test its parties and files against today's.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll } from 'vitest';

export const RELEASE = '44fd091';
const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** A shallow clone lacks it, and then the tests that need it are listed as skipped. */
export const HAS_RELEASE = spawnSync('git', ['cat-file', '-e', RELEASE], { cwd: ROOT }).status === 0;

/**
 * Builds the release in a folder that goes after the file's tests. Call it at the top of a test file.
 * `cli` is for the option of that name in cli.fixture.ts; `library` can be imported.
 */
export function buildRelease() {
  const folder = mkdtempSync(join(tmpdir(), 'blindmeans-release-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const input = execFileSync('git', ['archive', RELEASE], { cwd: ROOT, maxBuffer: 2 ** 28 });
  execFileSync('tar', ['-x'], { cwd: folder, input });

  // Outside packages are today's. Workspaces must be the release's own, or today's code would be bundled.
  const modules = join(folder, 'node_modules');
  mkdirSync(join(modules, '@blindmeans'), { recursive: true });
  for (const name of readdirSync(join(ROOT, 'node_modules'))) {
    if (!existsSync(join(modules, name))) symlinkSync(join(ROOT, 'node_modules', name), join(modules, name));
  }
  for (const group of ['packages', 'apps']) {
    for (const name of readdirSync(join(folder, group))) {
      symlinkSync(join(folder, group, name), join(modules, '@blindmeans', name));
    }
  }
  execFileSync(process.execPath, ['scripts/build.mjs'], { cwd: folder, stdio: 'pipe' });
  return { cli: join(folder, 'dist/cli.js'), library: join(folder, 'dist/index.js') };
}
