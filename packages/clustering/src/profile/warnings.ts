// What a reader of a profile must be told.
import { listed } from '@blindmeans/engine/survey/names';
import { percent } from '@blindmeans/engine/survey/verdicts';
import type { ColumnProfile, Figures, Profile } from './model.ts';

const NO_MARGIN = 'No margin can be given';
const GAPS = 'The profile leaves out gaps';

/** Gaps are mentioned from this many margins, which is about 3.5 deviations. */
const GAPS_VISIBLE = 1.8;

export function isProfileWarning(warning: string): boolean {
  return warning.startsWith(NO_MARGIN) || warning.startsWith(GAPS);
}

/** `groups` are as a sentence would name them. */
export function marginWarnings(profile: Profile, groups: readonly string[]): string[] {
  const places = Object.entries(profile).flatMap(([name, { margins }]) => {
    const lacking = groups.filter((_, j) => [margins[j]].flat().includes(null));
    if (lacking.length === 0) return [];
    return [lacking.length === groups.length ? `"${name}"` : `"${name}" (${listed(lacking)})`];
  });
  if (places.length === 0) return [];
  return [
    `${NO_MARGIN} for ${listed(places)}, so do not use those figures. Too few rows have a value, only one value shows, or some lie too far out. More rows or a larger epsilon would help, as would a min and max in a schema.`,
  ];
}

export function gapWarnings(profile: Profile): string[] {
  const places = Object.entries(profile).flatMap(([name, column]) => {
    const share = gapShare(column);
    return share > 0 ? [`"${name}" (${percent(share)} of the rows)`] : [];
  });
  return places.length > 0
    ? [`${GAPS} in ${listed(places)}: its figures are of the rows that have a value.`]
    : [];
}

/** 0 if none show. */
function gapShare({ counts, gaps }: ColumnProfile): number {
  if (!counts || !gaps) return 0;
  const { estimate, margin } = overallOf(gaps);
  return estimate > GAPS_VISIBLE * (margin ?? Infinity)
    ? estimate / (estimate + overallOf(counts).estimate)
    : 0;
}

function overallOf({ estimates, margins, overall }: Figures): NonNullable<Figures['overall']> {
  return overall ?? { estimate: estimates[0], margin: margins[0] };
}
