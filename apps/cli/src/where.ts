// Conditions as they are typed: column=value, column=a,b or column=low:high.
import { nameAmong } from '@blindmeans/engine/choose-columns';
import { textColumn } from '@blindmeans/engine/row-conditions';
import type { Where } from '@blindmeans/engine/uses';
import { InputError } from '@blindmeans/errors/index';
import { NO_MATCH, nameMatcher } from '@blindmeans/table/cells/names';
import { type Column, isCategorical, isList } from '@blindmeans/table/column';
import { commaList, isDecimal } from './arguments.ts';
import { isBlank } from './empty-values.ts';

export function whereOf(columns: readonly Column[], conditions: readonly string[]): Where {
  const names = columns.map(({ name }) => name);
  const find = nameMatcher(names);
  const entries = conditions.map((condition) => {
    const [name, text] = split(names, condition);
    // A name that is no column may be a level of a hierarchy. The mechanism knows.
    if (find(name) === NO_MATCH) return [name, listed(name, text)] as const;
    return [names[find(name)], valuesOf(columns[find(name)], text)] as const;
  });
  const twice = entries.find(([name], i) => entries.findIndex(([other]) => other === name) !== i);
  if (twice) throw new InputError(`Column "${twice[0]}" has two conditions. Give it one range or list.`);
  return Object.fromEntries(entries);
}

/** With no schema, the columns that the conditions test, each of the kind that its condition implies. */
export function testedColumns(
  header: readonly string[] | undefined,
  conditions: readonly string[],
): Column[] {
  return conditions.map((condition) => {
    const [given, text] = split(header ?? [], condition);
    const name = header ? nameAmong(header, given, '--where') : given;
    if (/^:?\d{4}-\d\d-\d\d/.test(text.trim())) return { name, date: true };
    return text.split(':').some(isDecimal) ? { name } : textColumn(name, listed(name, text));
  });
}

function split(names: readonly string[], condition: string): [name: string, text: string] {
  // A name may itself hold "=", so the longest that fits is the one meant.
  const fitting = names.filter((name) => condition.startsWith(`${name}=`));
  const cut = fitting.length > 0 ? Math.max(...fitting.map((name) => name.length)) : condition.indexOf('=');
  if (cut < 0 || (/^[^=]*[<>!]$/.test(condition.slice(0, cut)) && fitting.length === 0))
    throw new InputError(
      `"${condition}" is not a condition. Write column=value or column=low:high; either end may be left out.`,
    );
  return [condition.slice(0, cut).trim(), condition.slice(cut + 1)];
}

function valuesOf(column: Column, text: string): string[] {
  if (isList(column)) return text.split(/[\s,]+/).filter(Boolean);
  if (isCategorical(column)) return column.values.includes(text) ? [text] : listed(column.name, text);
  checkNotEmpty(column.name, text);
  // Times hold colons too, so a range of dates is cut at the colon before a date or at its end.
  return text.split(column.date ? /:(?=\d{4}|$)/ : ':');
}

function listed(name: string, text: string): string[] {
  checkNotEmpty(name, text);
  return commaList(text);
}

/** Taken for a range with no ends, it would match every row. */
function checkNotEmpty(name: string, text: string): void {
  if (isBlank(text))
    throw new InputError(`The condition on "${name}" has no value. Is a shell variable unset?`);
}
