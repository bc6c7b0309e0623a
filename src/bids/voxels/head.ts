import {
  byAxis,
  placeOf,
  pointsWhere,
  pointVolume,
  quantilesOf,
  toWorld,
  type Grid,
  type Point,
  type Sketch,
} from './sketch.js';

/** The brightness above which a point is tissue. Air, bone and noise stay below a quarter of what bright tissue has. */
function tissueLevel(scan: Sketch): number {
  // Every seventh point gives the same quantiles, in less time.
  const some = pointsWhere(scan, (_, at) => at % 7 === 0 || scan.values.length < 7000);
  const all = quantilesOf(scan, some);
  const [air, faint] = [all(0.02), all(0.02) + (all(0.995) - all(0.02)) / 10];
  const bright = quantilesOf(
    scan,
    some.filter((at) => (scan.values[at] ?? 0) > faint),
  )(0.9);
  return air + (bright - air) / 4;
}

/** Gives no point where the air is not dark, as in an MP2RAGE, or where the box lies within the head. */
export function tissueOf(scan: Sketch): number[] {
  const level = tissueLevel(scan);
  // A standardised brain has values on both sides of its background, 0.
  const isTissue = (value = 0): boolean => value > level && value !== 0;
  const [width, depth, height] = scan.shape;
  const edges = Array.from({ length: height }, (_, k) =>
    [0, width - 1, width * (depth - 1), width * depth - 1].map(
      (corner) => scan.values[corner + k * width * depth],
    ),
  ).flat();
  return edges.filter(isTissue).length > edges.length / 3 ? [] : pointsWhere(scan, isTissue);
}

/** In mm³. Few brains have more than 2 litres, as the MNI templates' nearly do; a head has 3.5 or more. */
const LARGEST_BRAIN = 2.2e6;
const SMALLEST_HEAD = 2.7e6;
/** Anything smaller may be an infant's head, an animal's, or a slab. */
const SMALLEST_BRAIN = 0.8e6;

/** The volume of the tissue in a scan that has too much of it for a brain. */
export function headVolume(scan: Sketch): number | undefined {
  const volume = tissueOf(scan).length * pointVolume(scan);
  return volume > SMALLEST_HEAD ? volume : undefined;
}

/** The volume of a scan that is zero all around something of the size of a brain. */
export function strippedVolume(scan: Sketch): number | undefined {
  const points = pointsWhere(scan, (value) => value !== 0);
  const volume = points.length * pointVolume(scan);
  if (volume < SMALLEST_BRAIN || volume > LARGEST_BRAIN) return undefined;
  const [width, depth] = scan.shape;
  const slices = scan.shape.map((length) => new Uint32Array(length));
  const count = (axis: number, place: number): void => {
    const counts = slices[axis] as Uint32Array;
    counts[place] = (counts[place] ?? 0) + 1;
  };
  for (const at of points) {
    count(0, at % width);
    count(1, Math.floor(at / width) % depth);
    count(2, Math.floor(at / (width * depth)));
  }
  // A neck, or the cut of a slab, fills much of a face of the box. A brain at most grazes it.
  const isCut = slices.some(
    (counts) => Math.max(counts[0] ?? 0, counts.at(-1) ?? 0) > Math.max(...counts) / 5,
  );
  return isCut ? undefined : volume;
}

/** With fewer, a mask is too coarse for its rim to be told from its inside. */
const FEWEST_POINTS = 500;
/** In points of the sketch: for a head, about 12, 25 and 40 mm. */
const SHIFTS = [3, -3, 6, -6, 10, -10];

export interface Misfit {
  /** The share of the mask that lies on air or bone. */
  share: number;
  /** The same if it were reversed or shifted along one axis, where that is far less. */
  better?: { share: number; how: 'reversed' | 'shifted' };
}

/**
 * How much of a correct mask is dark depends on the contrast, the ventricles and its generosity. So it is compared
 * with itself in other places, where a correct one always takes in more skull and air.
 */
export function maskMisfit(mask: Sketch, scan: Sketch): Misfit | undefined {
  const [points, faintest] = [pointsWhere(mask, (value) => value >= 0.5), tissueLevel(scan)];
  if (points.length < FEWEST_POINTS || !scan.values.some((value) => value > faintest)) return undefined;
  // Compact bone has less than 40% of the brightness of brain in every contrast.
  const inside = quantilesOf(scan, points);
  // In a standardised scan, dark is no longer near 0.
  if (inside(0.1) < 0) return undefined;
  const level = Math.max(faintest, 0.4 * inside(0.5));
  const shareIf = (axis: 0 | 1 | 2, move: (place: number, length: number) => number): number => {
    const [stride, length] = [[1, scan.shape[0], scan.shape[0] * scan.shape[1]][axis] ?? 1, scan.shape[axis]];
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
  if (share < 0.04) return undefined;
  const [better] = ([0, 1, 2] as const)
    .flatMap((axis) => [
      { how: 'reversed' as const, share: shareIf(axis, (place, length) => length - 1 - place) },
      ...SHIFTS.map((by) => ({ how: 'shifted' as const, share: shareIf(axis, (place) => place + by) })),
    ])
    .sort((a, b) => a.share - b.share);
  // A mask that is upside down or 20 mm off has five times the dark share of a correct one.
  if (better && better.share < share / 3) return { share, better };
  // Even in a T2w, whose white matter is dark, most of a brain is not.
  return share > 0.7 ? { share } : undefined;
}

/** Adult and child templates with their origin at the anterior commissure. */
export const isStereotaxic = (space: string): boolean => /^(mni|ixi549|talairach)/i.test(space);

/** The head of the largest of them, in mm, with a margin of 5 to 10. A neck may reach down any length. */
const TEMPLATE_BOX: readonly [Point, Point] = [
  [-100, -130, -Infinity],
  [100, 100, 112],
];

export const isInTemplate = (point: Point): boolean =>
  ([0, 1, 2] as const).every(
    (axis) => point[axis] >= TEMPLATE_BOX[0][axis] && point[axis] <= TEMPLATE_BOX[1][axis],
  );

/** The middle of an image that is not even within the template's head. Any part of a registered image is. */
export function strayMiddle(grid: Grid): Point | undefined {
  const middle = toWorld(
    grid,
    byAxis((axis) => ((grid.shape[axis] ?? 1) - 1) / 2),
  );
  return isInTemplate(middle) ? undefined : middle;
}

/** Ears, a nose and ghosts of a registered head stay well below a twentieth. Shoulders are left out. */
export function shareOutsideTemplate(image: Sketch, points: readonly number[]): number | undefined {
  const [above, outside] = [[] as number[], [] as number[]];
  // Every third point is plenty.
  for (const at of points.length > 3 * FEWEST_POINTS ? points.filter((_, rank) => rank % 3 === 0) : points) {
    const point = toWorld(image, placeOf(image, at));
    if (point[2] <= -70) continue;
    above.push(at);
    if (!isInTemplate(point)) outside.push(at);
  }
  const share = outside.length / above.length;
  return above.length >= FEWEST_POINTS && share > 0.05 ? share : undefined;
}
