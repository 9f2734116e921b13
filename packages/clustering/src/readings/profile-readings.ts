// The columns that were measured group by group, read off a profile.
import type { CategoryProfile, Figures, NumberProfile, Profile } from '../profile/model.ts';
import { type Figure, type Reading, type Sizes, overallOf, spreadBetween, weightsOf } from './reading.ts';

/** One list for each column: a reading for a number, or one for each category. */
export function profileReadings(profile: Profile, sizes: Sizes): Reading[][] {
  return Object.entries(profile).map(([column, entry]) =>
    'values' in entry ? categoryReadings(column, entry, sizes) : [numberReading(column, entry, sizes)],
  );
}

export function figuresOf({ estimates, margins }: Figures): Figure[] {
  return estimates.map((estimate, j) => ({ estimate, margin: margins[j] ?? null }));
}

function numberReading(column: string, entry: NumberProfile, sizes: Sizes): Reading {
  const measured = withOverall(entry, sizes);
  return {
    column,
    kind: entry.flag ? 'share' : entry.date ? 'date' : 'mean',
    ...measured,
    deviation: entry.deviations?.overall?.estimate || 2 * spreadBetween(measured, weightsOf(sizes)),
  };
}

function categoryReadings(column: string, entry: CategoryProfile, sizes: Sizes): Reading[] {
  const { values, estimates, margins, overall } = entry;
  return values.map((category, code) => {
    const shares = {
      estimates: estimates.map((group) => group[code]),
      margins: margins.map((group) => group[code]),
      overall: overall && { estimate: overall.estimate[code], margin: overall.margin[code] },
    };
    return { column, category, kind: 'share', ...withOverall(shares, sizes), deviation: 1 / 2 };
  });
}

function withOverall(entry: Figures, sizes: Sizes): Pick<Reading, 'figures' | 'overall'> {
  const figures = figuresOf(entry);
  if (entry.overall) return { figures, overall: entry.overall };
  const overall = overallOf(figures, sizes, 0);
  const unknown = figures.some(({ margin }) => margin === null);
  return { figures, overall: unknown ? { ...overall, margin: null } : overall };
}
