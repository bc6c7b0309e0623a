import { tissueLevel } from './head.js';
import { pointsWhere, quantilesOf, strideAlong, type Sketch } from './sketch.js';

/** With fewer, a mask is too coarse for its rim to be told from its inside. */
const FEWEST_POINTS = 500;
/** In points of the sketch: for a head, about 12, 25 and 40 mm. */
const SHIFTS = [3, -3, 6, -6, 10, -10];

export interface Fit {
  /** The share of the mask that lies on air or bone. */
  share: number;
  isOff: boolean;
  /** The share if it were reversed or shifted along one axis, where that is far less. */
  better?: { share: number; how: 'reversed' | 'shifted' };
}

/**
 * How much of a correct mask is dark depends on the contrast, the ventricles and its generosity. So it is compared
 * with itself in other places, where a correct one always takes in more skull and air. Gives nothing where the scan
 * cannot show it.
 */
export function maskFit(mask: Sketch, scan: Sketch): Fit | undefined {
  const points = pointsWhere(mask, (value) => value >= 0.5);
  const faintest = tissueLevel(scan);
  if (points.length < FEWEST_POINTS || !scan.values.some((value) => value > faintest)) return undefined;
  // Compact bone has less than 40% of the brightness of brain in every contrast.
  const inside = quantilesOf(scan, points);
  // In a standardised scan, dark is no longer near 0.
  if (inside(0.1) < 0) return undefined;
  const level = Math.max(faintest, 0.4 * inside(0.5));
  const shareIf = (axis: 0 | 1 | 2, move: (place: number, length: number) => number): number => {
    const stride = strideAlong(scan, axis);
    const length = scan.shape[axis];
    let dark = 0;
    for (const at of points) {
      const place = Math.floor(at / stride) % length;
      const moved = move(place, length);
      if (moved < 0 || moved >= length || (scan.values[at + (moved - place) * stride] ?? 0) <= level) dark++;
    }
    return dark / points.length;
  };
  const share = shareIf(0, (place) => place);
  // Less than this is the fluid around a brain.
  if (share < 0.04) return { share, isOff: false };
  const [better] = ([0, 1, 2] as const)
    .flatMap((axis) => [
      { how: 'reversed' as const, share: shareIf(axis, (place, length) => length - 1 - place) },
      ...SHIFTS.map((by) => ({ how: 'shifted' as const, share: shareIf(axis, (place) => place + by) })),
    ])
    .sort((a, b) => a.share - b.share);
  // A mask that is upside down or 20 mm off has five times the dark share of a correct one.
  if (better && better.share < share / 3) return { share, isOff: true, better };
  // Even in a T2w, whose white matter is dark, most of a brain is not.
  return { share, isOff: share > 0.7 };
}
