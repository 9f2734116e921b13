// Opens a run, in the edition of the queries that all its holders serve.
import { RunError } from '@blindmeans/errors/index';
import { isBounded } from '@blindmeans/table/column';
import { recordsNoun } from '@blindmeans/table/people/person';
import type { Mechanism } from './mechanism.ts';
import { type Prepared, type RunRequest, prepare } from './prepare.ts';
import { type OpenRun, type Opening, OutdatedHoldersError, type Site } from './site.ts';
import { checkBoundsAffordable } from './survey/enough-rows.ts';
import { type SurveyRequest, withKnown } from './survey/survey.ts';

export interface Opened {
  readonly run: OpenRun;
  readonly prepared: Prepared;
  readonly survey: SurveyRequest;
  readonly warnings: string[];
}

/** If some holders are too old, a default does without what they lack, and anything that was asked for stops the run. */
export async function openRun(
  mechanism: Mechanism,
  site: Site,
  request: RunRequest & Pick<Opening, 'signal' | 'onProgress'>,
): Promise<Opened> {
  const { signal, onProgress } = request;
  const open = async (prepared: Prepared, warnings: string[]): Promise<Opened> => {
    signal?.throwIfAborted();
    const { budget, indices: columns, where, needs } = prepared;
    const survey = surveyRequest(mechanism, site, prepared);
    const run = await site.open({
      signal,
      onProgress,
      mechanism: mechanism.name,
      budget,
      columns,
      where: where.length > 0 ? where : undefined,
      edition: needs.length > 0 ? 2 : undefined,
      thresholds: survey.mayBeText.size > 0,
    });
    return { run, prepared, survey, warnings };
  };

  const wanted = prepare(mechanism, request, site);
  if (!wanted.plan.withoutBounds)
    checkBoundsAffordable(
      withKnown(wanted.columns, wanted.plan.survey),
      wanted.budget,
      site.localRecords,
      onProgress,
    );
  try {
    return await open(wanted, []);
  } catch (cause) {
    if (!(cause instanceof OutdatedHoldersError)) throw cause;
    const plain = prepare(mechanism, request, site, true);
    const agents =
      cause.holders.length > 1
        ? `The agents of ${cause.holders.join(', ')} are`
        : `The agent of ${cause.holders[0]} is`;
    if (plain.needs.length > 0) {
      throw new RunError(
        `${agents} too old for ${plain.needs.join(' and ')}. Upgrade, or run without that. Nothing was spent.`,
        { cause },
      );
    }
    return open(plain, [
      `${agents} too old for ${wanted.needs.join(' and ')}, so the run went without. Such an agent also skips a row for a gap in any of the federation's columns, used or not.`,
    ]);
  }
}

function surveyRequest(
  mechanism: Mechanism,
  site: Site,
  { plan, columns, optional, where }: Prepared,
): SurveyRequest {
  const findsCategories =
    mechanism.namedColumns !== undefined && site.header !== undefined && !site.federated;
  const named = withKnown(columns, plan.survey).filter(
    (column) => findsCategories && !isBounded(column) && !optional.has(column.name),
  );
  return {
    ...plan.survey,
    optional,
    mayBeText: new Set(named.map(({ name }) => name)),
    filtered: where.length > 0,
    noun: recordsNoun(site.person),
  };
}
