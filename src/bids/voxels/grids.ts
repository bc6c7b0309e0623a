import { byAxis, stepAlong, toWorld, type Grid, type Point } from './sketch.js';

/**
 * How an image's grid differs from that of the image which it claims to lie on.
 * - reordered: the same voxels, with the axes in another order
 * - mirrored: the same box, with left and right reversed. A wrong header looks just so.
 * - elsewhere: another place, as when a header has lost its origin
 * - resampled: the same place, in other voxels
 */
export type GridDifference = 'reordered' | 'mirrored' | 'elsewhere' | 'resampled';

/** In mm. A coregistration moves a header by less. */
const FARTHEST_MOVE = 40;

const cornersOf = (grid: Grid): Point[] =>
  Array.from({ length: 8 }, (_, corner) =>
    toWorld(
      grid,
      byAxis((axis) => ((corner >> axis) & 1) * ((grid.shape[axis] ?? 1) - 1)),
    ),
  );

const lengthsOf = ({ shape }: Grid): string => shape.slice(0, 3).toSorted().join();

function spanOf(corners: readonly Point[], axis: 0 | 1 | 2): { low: number; high: number } {
  const places = corners.map((corner) => corner[axis]);
  return { low: Math.min(...places), high: Math.max(...places) };
}

/** Each bit of a corner's number is its end of one axis, so reversing an axis flips that bit. This is the left-right axis' bit. */
function sidewaysBit({ affine }: Grid): number {
  const steps = byAxis((axis) => Math.abs(affine[axis] ?? 0) / stepAlong({ affine }, axis));
  return 1 << steps.indexOf(Math.max(...steps));
}

/** For two grids that are not the same. */
export function gridDifference(own: Grid, other: Grid): GridDifference {
  const ours = cornersOf(own);
  const theirs = cornersOf(other);
  const hasSameLengths = lengthsOf(own) === lengthsOf(other);
  const places = ours.map((corner) =>
    theirs.findIndex((each) => each.every((value, axis) => Math.abs(value - (corner[axis] ?? 0)) < 0.1)),
  );
  if (hasSameLengths && !places.includes(-1))
    return places.every((place, corner) => (place ^ corner) === sidewaysBit(own)) ? 'mirrored' : 'reordered';
  const spans = ([0, 1, 2] as const).map((axis) => ({ a: spanOf(ours, axis), b: spanOf(theirs, axis) }));
  const move = Math.hypot(...spans.map(({ a, b }) => (a.low + a.high - b.low - b.high) / 2));
  const isApart = spans.some(({ a, b }) => a.high < b.low || b.high < a.low);
  return isApart || (hasSameLengths && move > FARTHEST_MOVE) ? 'elsewhere' : 'resampled';
}
