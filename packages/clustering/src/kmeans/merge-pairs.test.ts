import { seededRandom } from '@blindmeans/numerics/random';
import { range, squaredDistance, sum } from '@blindmeans/numerics/vectors';
import { expect, it } from 'vitest';
import { mergeDownTo } from './merge-pairs.ts';

function costOf(members) {
  const size = sum(members.map((member) => member.size));
  const center = range(3).map((i) => sum(members.map((member) => member.size * member.center[i])) / size);
  return sum(members.map((member) => member.size * squaredDistance(member.center, center)));
}

/** Tries every pair of groups at every step, and works each cost out from the members. */
function slowWard(clusters, k) {
  let groups = clusters.map((cluster) => [cluster]);
  while (groups.length > k) {
    const pairs = groups.flatMap((a, i) =>
      groups.slice(0, i).map((b) => ({ a, b, added: costOf([...a, ...b]) - costOf(a) - costOf(b) })),
    );
    const [{ a, b }] = pairs.sort((p, q) => p.added - q.added);
    groups = [...groups.filter((group) => group !== a && group !== b), [...a, ...b]];
  }
  return groups;
}

it.each([1, 4, 11])('merges down to %d as a search of all pairs does', (k) => {
  const random = seededRandom(k);
  const clusters = range(20).map(() => ({
    center: Float64Array.from(range(3), () => random.normal()),
    size: 1 + 100 * random.uniform(),
    sizeNoise: 0,
    sumNoise: 0,
    spread: 0,
    spreadNoise: 0,
    variances: new Float64Array(1),
  }));
  const costs = mergeDownTo(clusters, k).map(({ size, spread }) => size * spread ** 2);
  const expected = slowWard(clusters, k).map(costOf);
  expect(costs.sort((a, b) => a - b)).toEqual(
    expected.sort((a, b) => a - b).map((cost) => expect.closeTo(cost, 8)),
  );
});
