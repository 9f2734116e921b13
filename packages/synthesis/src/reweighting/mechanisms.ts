// MWEM and PEP, which keep the whole joint table. With public data they are PMW-Pub and PEP-Pub.
import type { Mechanism, Plan, Setting } from '@blindmeans/engine/mechanism';
import { InputError } from '@blindmeans/errors/index';
import { product } from '@blindmeans/numerics/vectors';
import { z } from 'zod';
import {
  ADAPTIVE_PAPER,
  type AdaptiveOptions,
  DEFAULT_BINS,
  adaptiveFields,
  planAdaptive,
} from '../adaptive/plan.ts';
import { readPublicTable } from '../adaptive/public-table.ts';
import { binsThatFit } from '../optimisation/default-sizes.ts';
import { distinctRows, pointsAnswerer, pointsSampler } from '../optimisation/points.ts';
import { describeRows } from '../optimisation/summary.ts';
import { type SynthesiserOptions, defineSynthesiser } from '../synthesiser.ts';
import { type JointModel, MAX_JOINT_CELLS, jointModel, openJointModel } from './model.ts';
import { Reweighter } from './reweighter.ts';
import { type Rule, entropyProjection, multiplicativeWeights } from './rules.ts';

/** Bins are lowered, by default, until the joint table is this small. */
const COMFORTABLE_CELLS = 500_000;
const LEAST_BINS = 4;

/** Points times marginals: time for the whole domain, and memory for public rows. */
const MAX_DOMAIN_WORK = 2 ** 31;
const MAX_PUBLIC_WORK = 2 ** 26;

const options = z.strictObject(adaptiveFields);

function plan(rule: Rule, chosen: AdaptiveOptions, setting: Setting): Plan<JointModel> {
  const { columns } = setting;
  const publicTable = chosen.publicData && readPublicTable(chosen.publicData, columns);
  const lacking = columns.find((_, column) => publicTable && !publicTable.columns.includes(column));
  if (lacking)
    throw new InputError(`The public table lacks the column "${lacking.name}". Only gem can do without it.`);
  const bins =
    chosen.bins ??
    (publicTable
      ? DEFAULT_BINS
      : binsThatFit(columns, [LEAST_BINS, DEFAULT_BINS], (sizes) => product(sizes) <= COMFORTABLE_CELLS));
  return planAdaptive(chosen, setting, {
    bins,
    publicTable,
    alpha: 0.5,
    cellRounds: rule.cellRounds,
    arrange(scopes, sizes) {
      const points = publicTable?.rows ?? product(sizes);
      if (points > MAX_JOINT_CELLS) {
        throw new InputError(
          `These columns have ${points.toPrecision(3)} combinations of values, and the limit is ${MAX_JOINT_CELLS}. Use gem, or fewer columns.`,
        );
      }
      if (points * scopes.length > (publicTable ? MAX_PUBLIC_WORK : MAX_DOMAIN_WORK))
        throw new InputError(
          `${scopes.length} marginals are too many for a table of ${points} weights. Use gem, or a smaller workload.`,
        );
      return scopes;
    },
    learner(domain, scopes, { random }) {
      const support = publicTable && distinctRows(publicTable.codes(domain));
      return new Reweighter({ bins, sizes: domain.sizes, scopes, support }, rule, random);
    },
  });
}

function defineReweighting(
  name: string,
  summary: string,
  paper: string,
  rule: Rule,
): Mechanism<SynthesiserOptions<typeof adaptiveFields>, JointModel> {
  return defineSynthesiser({
    name,
    family: 'synthesis',
    summary,
    paper,
    federated: true,
    options,
    model: jointModel,
    plan: (chosen, setting) => plan(rule, chosen, setting),
    describe: (result) => describeRows(result, pointsSampler(...openJointModel(result))),
    sampler: (result) => pointsSampler(...openJointModel(result)),
    answerer: (result) => pointsAnswerer(...openJointModel(result)),
  });
}

export const mwem = defineReweighting(
  'mwem',
  'small worst-case error on a workload over a few columns, by multiplicative weights',
  'Hardt, Ligett and McSherry, "A Simple and Practical Algorithm for Differentially Private Data Release"',
  multiplicativeWeights,
);

export const pep = defineReweighting(
  'pep',
  'small worst-case error on a workload over a few columns, by entropy projection',
  ADAPTIVE_PAPER,
  entropyProjection,
);
