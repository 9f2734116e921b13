// Audits every form of every mechanism, private bounds, each query kind under both laws of noise, and the unit of a person.
// Usage: audit.ts [MECHANISM | kinds | people]...
import type { Mechanism } from '@blindmeans/engine/mechanism';
import { MECHANISM_NAMES, loadMechanism } from '@blindmeans/library/catalog';
import { seededRandom } from '@blindmeans/numerics/random';
import { audit } from '@blindmeans/simulation/audit/audit';
import { type Claim, everyForm, subjectOf } from '@blindmeans/simulation/audit/cases';
import { QUERY_KINDS } from '../packages/privacy/src/queries/index.ts';
import { kindSubjects } from '../packages/simulation/src/audit/kinds.ts';
import { longSequence, outlier, unboundedOutlier } from '../packages/simulation/src/audit/neighbours.ts';
import type { Subject } from '../packages/simulation/src/audit/observe.ts';
import { RULES, withOnePerson } from '../packages/simulation/src/audit/people.ts';

/** A larger δ than users choose leaves less slack between the claim and what a test can show. */
const CLAIM = { epsilon: 1, delta: 1e-3 };

/** So that all the audits together raise a false alarm less than once in ten sets of seeds, even if each is tight. */
const CONFIDENCE = 0.999;

const RUNS = 300;
const KIND_RUNS = 1500;

const ONE_ROUND = { options: { variant: 'one-round', iterations: undefined }, federated: true };

/** Public centres, to start from or to group by. */
const EARLIER = {
  version: 1,
  mechanism: 'fastlloyd',
  columns: outlier()[0].columns,
  privacy: { ...CLAIM, private: true, notion: 'add-remove', unit: 'row', noise: 'local' },
  rounds: 1,
  complete: true,
  model: {
    centers: [
      [0.1, 0.1],
      [0.3, 0.1],
    ],
    sizes: [100, 100],
  },
};

/** Paths that a mechanism's own case does not take. */
const OTHER_PATHS: Readonly<Record<string, Partial<Claim>[]>> = {
  kmeans: [
    { options: { k: 'auto', maxK: 3 } },
    { neighbours: unboundedOutlier(), options: { log: ['x'], missing: 'fill' } },
    { options: { profile: ['y'] } },
    { neighbours: unboundedOutlier(), options: { profile: ['y'] } },
    { options: { start: EARLIER } },
  ],
  describe: [
    { neighbours: unboundedOutlier() },
    { options: { by: 'a' } },
    { neighbours: outlier(), options: { by: EARLIER } },
  ],
  fastlloyd: [{ neighbours: unboundedOutlier() }],
  sulloyd: [{ neighbours: unboundedOutlier() }],
  dpm: [{ options: { variant: 'published', intervals: 'auto' } }],
  privbayes: [{ options: { score: 'F', coding: 'binary' } }],
  mwem: [ONE_ROUND],
  pep: [ONE_ROUND],
  gem: [ONE_ROUND],
  'napsu-mq': [{ options: { variant: 'published', records: 20 } }],
  ladder: [
    { options: { pattern: 'stars' }, federated: true },
    { options: { pattern: 'stars' } },
    { options: { pattern: 'cliques' } },
    { options: { pattern: 'k-triangles' } },
  ],
  'top-counts': [{ neighbours: longSequence() }, { neighbours: longSequence(), federated: true }],
};

/** Between them they use each accounting, selection, sparse vectors, trees and lists. */
const FOR_PEOPLE = [
  'kmeans',
  'sulloyd',
  'mst',
  'privtree',
  'privtree-sequences',
  'top-counts',
  'sparse-vector',
];

function subjectsOf(mechanism: Mechanism): Subject[] {
  const others = (OTHER_PATHS[mechanism.name] ?? []).map((path) =>
    subjectOf(mechanism, { ...CLAIM, federated: false, ...path }),
  );
  return [...everyForm(mechanism, CLAIM), ...others];
}

const tally = { passed: 0, failed: 0 };

async function examine(subject: Subject, runs: number, note = ''): Promise<readonly string[]> {
  const start = performance.now();
  const finding = await audit(subject, { runs, confidence: CONFIDENCE, random: seededRandom(1) });
  const { mechanism, variant = '', lowerBound, detectable, refuted } = finding;
  tally[refuted ? 'failed' : 'passed']++;
  const time = `${((performance.now() - start) / 1000).toFixed(1)} s`;
  console.log(
    `${`${mechanism} ${variant}${note}`.padEnd(36)} ε ≥ ${lowerBound.toFixed(2)} (could show ${detectable.toFixed(2)}) ${time.padStart(7)}${refuted ? `  REFUTED by ${finding.test}` : ''}`,
  );
  return finding.kinds;
}

const wanted = process.argv.slice(2);
console.log(`Each claims ε = ${CLAIM.epsilon}. An audit can refute that, but never prove it.`);
for (const name of wanted.length > 0
  ? wanted.filter((each) => !['kinds', 'people'].includes(each))
  : MECHANISM_NAMES) {
  for (const subject of subjectsOf(await loadMechanism(name))) await examine(subject, RUNS);
}
if (wanted.length === 0 || wanted.includes('kinds')) {
  const missing = new Set(Object.keys(QUERY_KINDS));
  for (const subject of kindSubjects(CLAIM))
    for (const kind of await examine(subject, KIND_RUNS)) missing.delete(kind);
  for (const kind of missing) console.log(`The query kind ${kind} has no audit.`);
  tally.failed += missing.size;
}
if (wanted.length === 0 || wanted.includes('people')) {
  const mechanisms = await Promise.all(FOR_PEOPLE.map(loadMechanism));
  const subjects = [
    ...mechanisms.map((mechanism) => subjectOf(mechanism, { ...CLAIM, federated: false })),
    ...kindSubjects(CLAIM).filter(({ mechanism }) => mechanism.name === 'count query'),
  ];
  for (const subject of subjects) {
    for (const rule of RULES) {
      const runs = mechanisms.includes(subject.mechanism) ? RUNS : KIND_RUNS;
      await examine(
        { ...subject, neighbours: withOnePerson(subject.neighbours, rule) },
        runs,
        ` ${JSON.stringify(rule)}`,
      );
    }
  }
}
console.log(`audits: ${tally.passed} passed, ${tally.failed} failed`);
process.exitCode = tally.failed > 0 ? 1 : 0;
