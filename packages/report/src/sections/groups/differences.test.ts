import { centerReadings } from '@blindmeans/clustering/readings/center-readings';
import { seededRandom } from '@blindmeans/numerics/random';
import { range } from '@blindmeans/numerics/vectors';
import { expect, it } from 'vitest';
import { compare } from './differences.ts';

const sizes = [6000, 2500, 1000, 500];
const shares = sizes.map((size) => size / 10_000);
const noises = sizes.map((size) => 1000 / size);
const columns = range(25).map((c) => ({ name: `x${c}`, min: 0, max: 100 }));

/** Every true centre is at 50, but for `shift` in the last column of the last cluster. */
function compared(random, shift) {
  const centers = noises.map((noise) => columns.map(() => 50 + noise * random.normal()));
  centers[3][24] += shift;
  const margins = noises.map((noise) => columns.map(() => 1.96 * noise));
  return compare(centerReadings({ columns, privacy: null }, { centers, sizes, margins }), shares).flat();
}

it('finds anything in pure noise on at most one page in twenty', () => {
  const random = seededRandom(1, 'noise');
  const pages = range(400).filter(() => compared(random, 0).some(({ separation }) => separation > 0));
  // A rate of 5% would give 20, and more than 30 in one set of a hundred.
  expect(pages.length).toBeLessThanOrEqual(30);
});

it('finds a difference of four margins, and puts its column first', () => {
  const random = seededRandom(2, 'shift');
  for (const [first] of range(20).map(() => compared(random, -4 * 1.96 * noises[3]))) {
    expect(first.column).toBe('x24');
    expect(first.effects[3]).toBeLessThan(0);
  }
});
