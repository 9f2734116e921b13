// Checks that each workspace imports just what it declares, and that those imports point one way.
// Which of a package's files can be imported at all is for the resolver to say, from the package's `exports`.
import { readFileSync, readdirSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join, posix } from 'node:path';
import { root } from './install.mjs';

/** These also run in a browser. */
const PORTABLE = /^packages\/(errors|numerics|privacy|protocol|engine|clustering|synthesis|counts|report)$/;

/** These work from noisy answers, and so have no use for what reads rows or gives exact ones. */
const ROWLESS = /^packages\/(clustering|synthesis|counts|report|protocol|transport|aggregator)$/;
const FOR_HOLDERS =
  /^@blindmeans\/(privacy\/holder|engine\/(execute|local-site|seeded)|table\/(files|reshape|recode|people\/(?!person$))|kernels\/(points|plain|threads))/;

const read = (path) => readFileSync(join(root, path), 'utf8');
const manifestOf = (folder) => JSON.parse(read(`${folder}/package.json`));
const published = manifestOf('.');
const workspaces = ['packages', 'apps']
  .flatMap((group) => readdirSync(join(root, group)).map((name) => `${group}/${name}`))
  .map((folder) => ({ folder, dependencies: {}, devDependencies: {}, ...manifestOf(folder) }));

function* importsOf(folder) {
  for (const name of readdirSync(join(root, folder, 'src'), { recursive: true })) {
    if (!/(?<!\.test|\.fixture)\.ts$/.test(name)) continue;
    const file = `${folder}/src/${name.replaceAll('\\', '/')}`;
    const found = read(file).matchAll(/(?:^(?:import|export) [^;'=]*?from |\bimport\()'([^']+)'/gm);
    for (const [, specifier] of found) yield { file, specifier };
  }
}

/** `devDependencies` are bundled, or loaded only when running from source. */
function* problemsOf({ folder, name, dependencies, devDependencies }) {
  const declared = { ...dependencies, ...devDependencies };
  const unused = new Set(Object.keys(declared));
  for (const { file, specifier } of importsOf(folder)) {
    if (specifier.startsWith('.')) {
      const isInside = posix.join(posix.dirname(file), specifier).startsWith(`${folder}/`);
      if (!isInside && !specifier.endsWith('package.json')) yield `${file} reaches out for ${specifier}`;
    } else if (isBuiltin(specifier)) {
      if (PORTABLE.test(folder)) yield `${file} must run in a browser, but imports ${specifier}`;
    } else {
      const [imported] = /^(@[^/]+\/)?[^/]+/.exec(specifier);
      unused.delete(imported);
      if (!(imported in declared)) yield `${file} imports ${imported}, which ${name} does not declare`;
      if (ROWLESS.test(folder) && FOR_HOLDERS.test(specifier)) yield `${file} may not import ${specifier}`;
    }
  }
  for (const other of unused) yield `${name} declares ${other}, and never imports it`;
  for (const [field, listed] of Object.entries({ dependencies, devDependencies })) {
    for (const [other, range] of Object.entries(listed)) {
      if (!other.startsWith('@blindmeans/') && published[field][other] !== range)
        yield `${name} wants ${other} ${range}, which is not among the root's ${field}`;
    }
  }
  if (reachOf(name).has(name)) yield `${name} depends on itself, through other workspaces`;
}

function reachOf(name, reached = new Set()) {
  for (const other of Object.keys(workspaces.find((each) => each.name === name)?.dependencies ?? {})) {
    if (!reached.has(other)) reachOf(other, reached.add(other));
  }
  return reached;
}

for (const problem of workspaces.flatMap((workspace) => [...problemsOf(workspace)])) {
  console.error(problem);
  process.exitCode = 1;
}
