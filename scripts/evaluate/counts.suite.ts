import type { Suite } from '../harness/suite.ts';
import { evaluateDawa } from './counts/dawa.ts';
import { evaluateHierarchy, evaluateSeaBlue } from './counts/least-squares.ts';
import {
  evaluateLadder,
  evaluateSequences,
  evaluateSparseVector,
  evaluateTopCounts,
} from './counts/patterns.ts';
import { compareMethods, evaluateFittedBins, evaluateHdpview, evaluatePrivtree } from './counts/views.ts';

export const suites: Suite[] = [
  { names: ['hierarchical-wls'], run: evaluateHierarchy },
  { names: ['sea-blue'], run: evaluateSeaBlue },
  { names: ['dawa'], run: evaluateDawa },
  { names: ['hdpview'], run: evaluateHdpview },
  { names: ['hdpview', 'nettrace'], run: evaluateFittedBins },
  { names: ['privtree'], run: evaluatePrivtree },
  { names: ['privtree-sequences'], run: evaluateSequences },
  { names: ['ladder'], run: evaluateLadder },
  { names: ['top-counts'], run: evaluateTopCounts },
  { names: ['sparse-vector'], run: evaluateSparseVector },
  { names: ['counts-compared'], run: compareMethods },
];
