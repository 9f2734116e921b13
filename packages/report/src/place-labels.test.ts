import fc from 'fast-check';
import { expect, it } from 'vitest';
import { placeLabels } from './place-labels.ts';

const frame = { width: 330, height: 260 };
const edges = ({ x, y, width, height }) => [x - width / 2, x + width / 2, y - height / 2, y + height / 2];

function overlap(a, b) {
  const [[left, right, bottom, top], [l, r, d, u]] = [edges(a), edges(b)];
  return Math.min(right, r) > Math.max(left, l) && Math.min(top, u) > Math.max(bottom, d);
}

it('gives each of ten labels a place of its own in the frame, even if their dots lie on one spot', () => {
  const place = fc.oneof(
    fc.constant([50, 50]),
    fc.tuple(fc.integer({ min: 40, max: 290 }), fc.integer({ min: 35, max: 225 })),
  );
  const items = fc.array(fc.tuple(place, fc.integer({ min: 8, max: 150 })), { maxLength: 10, size: 'max' });
  fc.assert(
    fc.property(items, (list) => {
      const dots = list.map(([[x, y]]) => ({ x, y, width: 20, height: 20 }));
      const labels = placeLabels(
        dots,
        list.map(([, width]) => ({ width, height: 14 })),
        frame,
      );
      labels.forEach((label, j) => {
        const [left, right, bottom, top] = edges(label);
        expect(Math.min(left, bottom, frame.width - right, frame.height - top)).toBeGreaterThanOrEqual(0);
        expect([...dots, ...labels.slice(0, j)].filter((other) => overlap(label, other))).toEqual([]);
      });
    }),
    { seed: 1 },
  );
});
