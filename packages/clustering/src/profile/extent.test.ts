import { expect, it } from 'vitest';
import { lookAtExtent } from './extent.ts';

/** The extent from exact counts of [value, rows], read as if their noise were 10. */
function extentOf(min, max, groups, kind = 'number') {
  const look = lookAtExtent({ kind, declared: { name: 'x' }, column: { name: 'x', min, max } }, 500);
  const values = new Float64Array(look.edges.length + 1);
  for (const [x, rows] of groups) values[look.edges.filter((edge) => edge <= x).length] += rows;
  return look.read({ values, deviation: 10 });
}

const BULK = [
  [50, 2000],
  [70, 2000],
  [95, 1000],
];

it('keeps bounds that hold the rows', () => {
  expect(extentOf(40, 100, BULK)).toMatchObject({ min: 40, max: 100, flag: false, near: 0 });
});

it('follows a tail for as long as it shows, and takes in a far spike', () => {
  expect(extentOf(40, 100, [...BULK, [105, 40], [112, 20], [125, 5]])).toMatchObject({ max: 115, near: 0 });
  expect(extentOf(40, 100, [...BULK, [9999, 50]]).max).toBeGreaterThan(9999);
});

it('allows for a tail that shows only when its bins are added up', () => {
  const { max, near } = extentOf(40, 100, [...BULK, [105, 14], [112, 14], [125, 14]]);
  expect([max, near > 42]).toEqual([100, true]);
});

it('narrows found bounds that are far too wide', () => {
  const { min, max } = extentOf(-60_000, 100, BULK);
  expect([min >= 0 && min <= 50, max >= 95 && max <= 200]).toEqual([true, true]);
});

it('tells a rare flag from a constant and from a rare amount', () => {
  const rare = (x, rows) =>
    extentOf(
      0,
      0,
      [
        [0, 5000],
        [x, rows],
      ],
      'constant',
    );
  expect(rare(1, 50)).toMatchObject({ min: 0, max: 1, flag: true, unmeasured: false });
  expect(rare(1, 10)).toMatchObject({ flag: false, unmeasured: true });
  expect(rare(700, 50)).toMatchObject({ flag: false, unmeasured: false });
});
