import { seededRandom } from '@blindmeans/numerics/random';
import { range } from '@blindmeans/numerics/vectors';
import { expect, it } from 'vitest';
import { elbowOf } from './elbow.ts';

it('takes the k after which the cost stops falling', () => {
  expect(elbowOf([100, 60, 30, 4, 3.8, 3.6, 3.5, 3.4])).toEqual({ k: 4, clear: true, nearEnd: false });
  expect(elbowOf([100, 60, 30, 4, 3.8])).toEqual({ k: 4, clear: true, nearEnd: true });
});

it('sees no clear elbow in the curve of an even spread', () => {
  expect(elbowOf(range(20).map((i) => 1 / (i + 1))).clear).toBe(false);
});

it('stops early on a smooth curve, whatever small bumps its tail has', () => {
  const random = seededRandom(1);
  for (const _ of range(50)) {
    const costs = range(21).map((i) => (1 + 0.012 * random.normal()) / (i + 1));
    expect(elbowOf(costs.sort((a, b) => b - a))).toMatchObject({ k: expect.toBeOneOf([4, 5]), clear: false });
  }
});

it('takes the earlier of two elbows that are as sharp, and the later if it is far sharper', () => {
  const twoLevels = (end) => [100, 55, 20, 19, 18, 17, 16, 15, 14, ...end];
  expect(elbowOf(twoLevels([10, 9.6, 9.3, 9, 8.7, 8.4])).k).toBe(3);
  expect(elbowOf(twoLevels([5, 4.95, 4.9, 4.85, 4.8, 4.75])).k).toBe(10);
});

it('says that there may be more when every cluster pays alike', () => {
  expect(elbowOf(range(21).map((i) => 64 - i))).toEqual({ k: 20, clear: false, nearEnd: true });
});
