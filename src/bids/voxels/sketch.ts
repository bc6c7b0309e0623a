export type Point = [x: number, y: number, z: number];

export interface Grid {
  shape: readonly number[];
  /** Three rows of four, from voxel to world. x grows to the subject's right, y to the front, z upwards. */
  affine: readonly number[];
}

/** Every few voxels of an image's first volume. Images on one grid have the same points. */
export interface Sketch extends Grid {
  shape: Point;
  values: Float32Array | Float64Array;
  /** For a segmentation with a few volumes: the others. */
  later?: Sketch[];
}

/** The points of a sketch that hold one label. */
export interface Region {
  label: number;
  points: number;
  /** In the cube of the world's unit, which is mm³. */
  volume: number;
  centre: Point;
  /** It lies in so few planes of the sketch that its volume is a matter of which planes those are. */
  isThin: boolean;
}

export const byAxis = (value: (axis: 0 | 1 | 2) => number): Point => [value(0), value(1), value(2)];

export function toWorld({ affine }: Pick<Grid, 'affine'>, [i, j, k]: Point): Point {
  const at = (item: number): number => affine[item] ?? 0;
  return byAxis((row) => i * at(4 * row) + j * at(4 * row + 1) + k * at(4 * row + 2) + at(4 * row + 3));
}

/** Its size is the volume of a voxel, and its sign the handedness of the axes. */
export function determinant([
  a = 0,
  b = 0,
  c = 0,
  ,
  d = 0,
  e = 0,
  f = 0,
  ,
  g = 0,
  h = 0,
  i = 0,
]: readonly number[]): number {
  return a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g);
}

export const pointVolume = ({ affine }: Grid): number => Math.abs(determinant(affine));

/** The distance between two neighbouring points. */
export const stepAlong = ({ affine }: Pick<Grid, 'affine'>, axis: number): number =>
  Math.hypot(...byAxis((row) => affine[4 * row + axis] ?? 0));

/** How far apart in `values` two neighbouring points are. */
export const strideAlong = ({ shape: [width, depth] }: Sketch, axis: 0 | 1 | 2): number =>
  ([1, width, width * depth] as const)[axis];

export function placeOf({ shape: [width, depth] }: Sketch, at: number): Point {
  return [at % width, Math.floor(at / width) % depth, Math.floor(at / (width * depth))];
}

/** The positions of the values that pass. */
export function pointsWhere({ values }: Sketch, passes: (value: number, at: number) => boolean): number[] {
  const points: number[] = [];
  for (let at = 0; at < values.length; at++) if (passes(values[at] ?? 0, at)) points.push(at);
  return points;
}

/** Gives the value below which a share of these points lie. */
export function quantilesOf({ values }: Sketch, points: readonly number[]): (share: number) => number {
  const sorted = new Float64Array(points.length);
  for (const [rank, at] of points.entries()) sorted[rank] = values[at] ?? 0;
  sorted.sort();
  return (share) => sorted[Math.floor(share * (sorted.length - 1))] ?? 0;
}

type Sums = Record<'points' | 'i' | 'j' | 'k' | 'ii' | 'jj' | 'kk', number>;

/** The regions of a label image. A probability map has one: where it is likelier than not. */
export function regionsOf(sketch: Sketch): Region[] {
  const { shape, values } = sketch;
  const start = (): Sums => ({ points: 0, i: 0, j: 0, k: 0, ii: 0, jj: 0, kk: 0 });
  const sums = new Map<number, Sums>();
  let [at, last, sum] = [0, 0, start()];
  for (let k = 0; k < shape[2]; k++)
    for (let j = 0; j < shape[1]; j++)
      for (let i = 0; i < shape[0]; i++) {
        const label = Math.round(values[at++] ?? 0);
        if (label === 0) continue;
        if (label !== last) sums.set((last = label), (sum = sums.get(label) ?? start()));
        sum.points++;
        sum.i += i;
        sum.j += j;
        sum.k += k;
        sum.ii += i * i;
        sum.jj += j * j;
        sum.kk += k * k;
      }
  const each = pointVolume(sketch);
  return [...sums].map(([label, { points, i, j, k, ii, jj, kk }]) => ({
    label,
    points,
    volume: points * each,
    centre: toWorld(sketch, [i / points, j / points, k / points]),
    // Four planes have a variance of 1.25.
    isThin: Math.min(ii - i ** 2 / points, jj - j ** 2 / points, kk - k ** 2 / points) < points,
  }));
}

/** Several regions as one. */
export function merged(regions: readonly Region[]): Region | undefined {
  const total = (value: (region: Region) => number): number =>
    regions.reduce((sum, each) => sum + value(each), 0);
  const points = total((each) => each.points);
  const centre = byAxis((axis) => total((each) => each.centre[axis] * each.points) / points);
  return regions[0] && { ...regions[0], points, volume: total(({ volume }) => volume), centre };
}

export const percent = (share: number): string => `${Math.round(100 * share)}%`;
export const litres = (volume: number): string => `${(volume / 1e6).toFixed(1)} litres`;
