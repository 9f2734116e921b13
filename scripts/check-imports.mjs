// Checks that imports point one way, and that mechanisms and the aggregator cannot reach what they must not see.
import { readFileSync, readdirSync } from 'node:fs';
import { builtinModules } from 'node:module';
import { join, posix } from 'node:path';
import { root } from './install.mjs';

const BASE = ['errors/', 'numerics/'];

/** The curator's interface, and descriptions of queries and operations; nothing that evaluates one. */
const MECHANISM = [
  ...BASE,
  /^engine\/(?!execute|local-site|seeded)/,
  /^table\/(?!files|reshape|recode|people\/(?!person$))/,
  /^kernels\/(?!points|plain|threads)/,
  /^privacy\/(curator|rows\/gap-rule|queries\/|accounting\/|noise\/|central\/(?!operation))/,
];

const ANYTHING = [/./];

const ALLOWED = {
  'packages/errors': [],
  'packages/numerics': BASE,
  'packages/table': BASE,
  'packages/kernels': [...BASE, 'table/'],
  'packages/privacy': [...BASE, 'table/', 'kernels/'],
  'packages/sql': [...BASE, 'table/', 'kernels/', 'privacy/'],
  'packages/engine': [...BASE, 'table/', 'privacy/'],
  'packages/protocol': [
    ...BASE,
    /^table\/(column|schema|people\/person)$/,
    /^privacy\/(noise\/|accounting\/budget|queries\/kind$|rows\/conditions$)/,
  ],
  'packages/transport': [...BASE, 'protocol/'],
  'packages/aggregator': [...BASE, 'protocol/', 'transport/', 'privacy/noise/'],
  'packages/client': [...BASE, 'table/', 'privacy/', 'protocol/', 'transport/', 'engine/'],
  'packages/clustering': MECHANISM,
  'packages/synthesis': MECHANISM,
  'packages/counts': MECHANISM,
  'packages/simulation': [/^(?!library\/|cli\/|report\/)/],
  'packages/report': [...MECHANISM, 'clustering/', 'synthesis/', 'counts/'],
  'packages/library': [/^(?!cli\/)/],
  'apps/cli': ANYTHING,
};

/** These also run in a browser. */
const PORTABLE = /^packages\/(errors|numerics|privacy|protocol|engine|clustering|synthesis|counts)$/;

/** What gives exact answers or rows. A mechanism has no use for them. */
const EVALUATORS =
  /\b(cellCounts|cellsOfBlock|kindOf|QUERY_KINDS|defineOperation|defineSelection|specOf|tableChooser|marginalCounts|marginalScorer)\b/;

/** The first is bundled. The second is loaded only when running from source. */
const NOT_INSTALLED = /^(@stdlib|tsx)\//;

const dependencies = Object.keys(JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')).dependencies);

function* problemsOf(workspace, file, source) {
  if (ALLOWED[workspace] === MECHANISM && EVALUATORS.test(source)) yield `uses ${EVALUATORS.exec(source)[0]}`;
  for (const [, typeOnly, specifier] of source.matchAll(
    /(?:^(?:import|export) (type )?[^;'=]*?from |\bimport\()'([^']+)'/gm,
  )) {
    const inner = /^@blindmeans\/(.*)/.exec(specifier)?.[1];
    if (inner !== undefined) {
      const fits = (rule) => (typeof rule === 'string' ? inner.startsWith(rule) : rule.test(inner));
      const handle = typeOnly && inner === 'privacy/central/operation';
      if (!handle && !ALLOWED[workspace].some(fits)) yield `may not import ${specifier}`;
    } else if (specifier.startsWith('.')) {
      if (
        !posix.join(posix.dirname(file), specifier).startsWith(`${workspace}/`) &&
        !specifier.endsWith('package.json')
      ) {
        yield `reaches out of its package for ${specifier}`;
      }
    } else if (specifier.startsWith('node:') || builtinModules.includes(specifier)) {
      if (PORTABLE.test(workspace)) yield `must run in a browser, but imports ${specifier}`;
    } else if (
      !NOT_INSTALLED.test(specifier) &&
      !dependencies.some((name) => `${specifier}/`.startsWith(`${name}/`))
    ) {
      yield `imports ${specifier}, which is not a run-time dependency`;
    }
  }
}

for (const group of ['packages', 'apps']) {
  for (const workspace of readdirSync(join(root, group)).map((name) => `${group}/${name}`)) {
    const folder = join(root, workspace);
    for (const name of readdirSync(folder, { recursive: true }).map((path) => path.replaceAll('\\', '/'))) {
      if (!/^src\/.*(?<!\.test|\.fixture)\.ts$/.test(name)) continue;
      const file = `${workspace}/${name}`;
      for (const problem of problemsOf(workspace, file, readFileSync(join(root, file), 'utf8'))) {
        console.error(`${file} ${problem}`);
        process.exitCode = 1;
      }
    }
  }
}
