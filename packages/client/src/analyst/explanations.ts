// Why a holder left or a run ended, in words for the analyst.
import type { Federation } from '@blindmeans/protocol/federation';
import { MAX_RUNS } from '@blindmeans/protocol/limits';
import { ABSENCES, type Departure, type EndCause } from '@blindmeans/protocol/messages';

/** More than this many names, or reasons, would bury the point. */
const MOST_LISTED = 5;

export interface Absentee {
  readonly name: string;
  /** A sentence without its subject, which fits one holder or several. */
  readonly why: string;
}

/** `note` is the holder's own, opened. */
export function whyDeparted(
  departure: Departure,
  note: string | undefined,
  { waitMs, patienceMs }: { readonly waitMs: number; readonly patienceMs?: number },
): string {
  const absence = ABSENCES.find((word) => word === new TextDecoder().decode(departure.note));
  switch (departure.cause) {
    case 'refused':
      return note ? `refused: ${note}` : 'refused.';
    case 'absent':
      if (absence === 'breaking') return "kept losing the connection. The aggregator's log says why.";
      if (absence === 'elsewhere') return 'connected under another version of the federation file.';
      return `did not connect in time (the wait is ${waitMs / 1000} s).`;
    case 'slow':
      return patienceMs === undefined
        ? 'stayed connected, but never answered.'
        : `stayed connected, but did not answer in time (the patience is ${patienceMs / 1000} s).`;
    case 'forgot':
      return 'restarted, and so lost the keys of the run.';
    case 'stopping':
      return 'shut down.';
    case 'saved':
      return 'left.';
  }
}

/** One sentence for each reason, naming the holders that it applies to. */
export function describeAbsentees(absentees: readonly Absentee[]): string {
  const namesByReason = new Map<string, string[]>();
  for (const { name, why } of absentees) namesByReason.set(why, [...(namesByReason.get(why) ?? []), name]);
  const sentences = Array.from(namesByReason, ([why, names]) => `${shortened(names, ', ')} ${why}`);
  return shortened(sentences, ' ');
}

function shortened(items: readonly string[], separator: string): string {
  const more = items.length - MOST_LISTED;
  return items.slice(0, MOST_LISTED).join(separator) + (more > 0 ? ` and ${more} more` : '');
}

export function describeEnd(cause: EndCause, absentees: readonly Absentee[], federation: Federation): string {
  const { minHolders, holders } = federation;
  switch (cause) {
    case 'too-few-holders': {
      const needed =
        minHolders === holders.length ? 'every holder' : `${minHolders} of the ${holders.length} holders`;
      return `The run needs ${needed}, but ${describeAbsentees(absentees)}`;
    }
    case 'unknown-run':
    case 'analyst-lost':
      return 'The aggregator has lost the run: it restarted, or this analyst was away too long. Run again.';
    case 'shutdown':
      return 'The aggregator shut down during the run. Run again once it is back.';
    case 'busy':
      return `"${federation.name}" already has ${MAX_RUNS} runs in flight, or this analyst's take too much memory. Try again when one has ended.`;
    case 'noise-mismatch':
      return 'The holders and the analyst disagree on the noise of a round. Check that all run the same release.';
    default:
      return `The aggregator ended the run (${cause}).`;
  }
}
