// What comes before a mechanism that counts records by bin: rows with gaps are let in, and bins are fitted.
import type { CentralCurator, Curator, GapRule } from '@blindmeans/privacy/mechanism';
import { type Column, isBounded, keepsGaps } from '@blindmeans/table/column';
import { forwardedCurator } from '../forwarded-curator.ts';
import type { Context, Plan } from '../mechanism.ts';
import { type Binning, needsFit, withFittedBins } from './fit.ts';

type Portioned<C> = Omit<Curator, 'portion'> & { portion(share: number): C };

/** For a plan whose queries use its attributes' own axes, and so have a place for the gaps that `columns` keep. */
export function onBins<Model>(plan: Plan<Model>, columns: readonly Column[], binning: Binning): Plan<Model> {
  const fitted = onFittedBins(plan, binning);
  if (!columns.some(keepsGaps)) return fitted;
  const rule: GapRule = { columns: [...columns.keys()].filter((c) => !keepsGaps(columns[c])), need: 'all' };
  const fields = {
    keepsGaps: true,
    needs: [...(plan.needs ?? []), '"missing": null'],
    ...(!columns.every(isBounded) && { survey: { gaps: true } }),
  };
  return fitted.centralOnly === undefined
    ? {
        ...fitted,
        ...fields,
        run: (curator: Curator, context: Context<Model>) => fitted.run(under(curator, rule), context),
      }
    : {
        ...fitted,
        ...fields,
        run: (curator: CentralCurator, context: Context<Model>) =>
          fitted.run(centralUnder(curator, rule), context),
      };
}

/** The plan's own run sees the fitted columns, and what the fit left as its whole budget. */
export function onFittedBins<Model>(plan: Plan<Model>, binning: Binning): Plan<Model> {
  const fitFirst =
    <C extends Portioned<C>>(run: (curator: C, context: Context<Model>) => Promise<Model>) =>
    async (curator: C, context: Context<Model>): Promise<Model> => {
      const open = [...context.columns.keys()].filter(
        (c) => !binning.settled?.[c] && needsFit(context.columns[c], binning),
      );
      if (open.length === 0) return run(curator, context);
      const columns = await withFittedBins(curator, context.columns, open, binning, (text) =>
        context.warn(text),
      );
      context.record({ columns });
      return run(curator.portion(curator.left), { ...context, columns });
    };
  // The two arms differ in the type of their curator.
  return plan.centralOnly === undefined
    ? { ...plan, run: fitFirst(plan.run) }
    : { ...plan, run: fitFirst(plan.run) };
}

function under(inner: Curator, rows: GapRule): Curator {
  return forwardedCurator<Pick<Curator, 'measure' | 'portion'>>(inner, {
    measure: (requests, options) => inner.measure(requests, { ...options, rows }),
    portion: (share) => under(inner.portion(share), rows),
  });
}

function centralUnder(inner: CentralCurator, rows: GapRule): CentralCurator {
  return forwardedCurator<Pick<CentralCurator, 'measure' | 'portion' | 'release'>>(inner, {
    measure: (requests, options) => inner.measure(requests, { ...options, rows }),
    release: (operation, share, stage) => inner.release(operation, share, stage, rows),
    portion: (share) => centralUnder(inner.portion(share), rows),
  });
}
