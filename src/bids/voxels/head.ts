import type { BidsName } from '../name.js';
import {
  byAxis,
  placeOf,
  pointsWhere,
  quantilesOf,
  toWorld,
  type Grid,
  type Point,
  type Sketch,
} from './sketch.js';

export const isAnatomical = ({ suffix, entities }: BidsName): boolean =>
  ['T1w', 'T2w', 'FLAIR', 'PDw'].includes(suffix) && (entities.part ?? 'mag') === 'mag';

/** The brightness above which a point is tissue. Air, bone and noise stay below a quarter of what bright tissue has. */
export function tissueLevel(scan: Sketch): number {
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

const FEWEST_POINTS = 500;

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
