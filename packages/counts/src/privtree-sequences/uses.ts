import { conditionsOf } from '@blindmeans/engine/conditions';
import { formatNumber } from '@blindmeans/engine/format-number';
import { type Answerer, type Sampler, type Summary, type Where, checkLevel } from '@blindmeans/engine/uses';
import type { Column } from '@blindmeans/table/column';
import { sumBound, sumInterval } from '../intervals/laplace-noise.ts';
import { onlyList } from '../lists/list-column.ts';
import { MarkovModel, type SequenceModel } from './markov-model.ts';

export interface SavedSequences {
  readonly columns: readonly Column[];
  readonly model: SequenceModel;
}

const RUNS_SHOWN = 20;

/** The chance, at most, that noise alone makes whole sequences look cut. */
const CUT_TAIL = 0.025;

const MODELLED_NOTE = "It is the Markov model's guess, whose error is not known.";

function symbolsOf({ columns }: SavedSequences): readonly string[] {
  return onlyList(columns, 'privtree-sequences').symbols;
}

export function markovModelOf(saved: SavedSequences): MarkovModel {
  return new MarkovModel(symbolsOf(saved).length, saved.model);
}

/** A run of symbols asks how often it occurs; with `given`, how likely it is to come next. */
export function sequenceAnswerer(saved: SavedSequences): Answerer {
  const { noise, maxLength } = saved.model;
  const markov = markovModelOf(saved);
  const someWereCut = markov.cutShort.count > sumBound(noise, markov.cutShort.terms, CUT_TAIL);
  const runOf = (where: Where): number[] =>
    conditionsOf(saved.columns, where).flatMap((condition) => ('codes' in condition ? condition.codes : []));

  return ({ where, given = {}, level }) => {
    checkLevel(level);
    const [run, history] = [runOf(where), runOf(given)];
    if (history.length > 0)
      return { estimate: markov.probability(history, run), interval: null, note: MODELLED_NOTE };
    if (run.length === 0) {
      const { count, terms } = markov.sequences;
      return { estimate: count, interval: sumInterval(noise, count, terms, level), covers: 'all' };
    }
    const estimate = markov.frequency(run);
    const measured = markov.measured(run);
    if (!measured) return { estimate, interval: null, note: MODELLED_NOTE };
    const [low, high] = sumInterval(noise, measured.count, measured.terms, level);
    const interval = [Math.min(estimate, Math.max(0, low)), Math.max(estimate, high)] as const;
    if (someWereCut) {
      const ends = interval.map((end) => formatNumber(end)).join(' to ');
      const note = `Some sequences were cut to ${maxLength} symbols, so the true count may be higher. In what was kept it is from ${ends}.`;
      return { estimate, interval: null, note };
    }
    return {
      estimate,
      interval,
      covers: 'noise',
      note: `It leaves out what comes after the first ${maxLength} symbols of a sequence, but the counts show none so long.`,
    };
  };
}

export function sequenceSampler(saved: SavedSequences): Sampler {
  const markov = markovModelOf(saved);
  return {
    columns: saved.columns,
    size: Math.max(0, markov.sequences.count),
    rows: (count, random) => Array.from({ length: count }, () => [markov.draw(random)]),
  };
}

export function describeSequences(saved: SavedSequences): Summary {
  const markov = markovModelOf(saved);
  const names = symbolsOf(saved);
  const rows = markov
    .mostFrequent(RUNS_SHOWN)
    .map(({ symbols, frequency }) => [symbols.map((symbol) => names[symbol]).join(' '), frequency]);
  return {
    tables: [{ title: 'The most frequent runs', header: [saved.columns[0].name, 'occurrences'], rows }],
    notes: [
      `About ${markov.sequences.count} sequences, cut to ${saved.model.maxLength} symbols, in ${markov.contexts} contexts.`,
    ],
  };
}
