// Puts each label as near its dot as it can go without touching a dot, another label or the frame.

export interface Box {
  /** Its middle. */
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

const GAP = 2;
const STEP = 6;
const ANGLES = 16;

/** One box for each of `labels`, which belong to the first of `dots`; undefined where there is no room. */
export function placeLabels(
  dots: readonly Box[],
  labels: readonly Pick<Box, 'width' | 'height'>[],
  frame: Pick<Box, 'width' | 'height'>,
): (Box | undefined)[] {
  const taken = [...dots];
  const isFree = (box: Box): boolean =>
    Math.abs(box.x - frame.width / 2) <= (frame.width - box.width) / 2 &&
    Math.abs(box.y - frame.height / 2) <= (frame.height - box.height) / 2 &&
    !taken.some((other) => touch(box, other));
  return labels.map((label, j) => {
    for (const box of candidates(dots[j], label, Math.max(frame.width, frame.height))) {
      if (!isFree(box)) continue;
      taken.push(box);
      return box;
    }
    return undefined;
  });
}

function touch(a: Box, b: Box): boolean {
  return (
    Math.abs(a.x - b.x) < (a.width + b.width) / 2 + GAP &&
    Math.abs(a.y - b.y) < (a.height + b.height) / 2 + GAP
  );
}

/** Rings of places around a dot, nearest first, each starting above it. */
function* candidates(dot: Box, label: Pick<Box, 'width' | 'height'>, furthest: number): Generator<Box> {
  for (let away = GAP + 1; away < furthest; away += STEP) {
    for (let a = 0; a < ANGLES; a++) {
      const angle = (2 * Math.PI * a) / ANGLES;
      yield {
        ...label,
        x: dot.x + Math.sin(angle) * ((dot.width + label.width) / 2 + away),
        y: dot.y + Math.cos(angle) * ((dot.height + label.height) / 2 + away),
      };
    }
  }
}
