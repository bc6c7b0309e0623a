import { PNG } from 'pngjs';
import { byAxis, toWorld, type Point } from '../../bids/voxels/sketch.js';
import type { Volume } from './volume.js';

/** Red, green, blue, and an opacity from 0 to 1. */
export type Paint = [number, number, number, number];

export const SLICE_PIXELS = 144;

/** World axes across and up: axial, coronal, sagittal. Right, anterior and superior grow to the right and up. */
const PLANES = [
  [0, 1],
  [0, 2],
  [1, 2],
] as const;

/** Looks up the voxel nearest to a point of the world. */
function sampler({ affine, shape, values }: Volume): (world: Point) => number {
  const at = (row: number, column: number): number => affine[4 * (row % 3) + (column % 3)] ?? 0;
  const cofactor = (row: number, column: number): number =>
    at(row + 1, column + 1) * at(row + 2, column + 2) - at(row + 1, column + 2) * at(row + 2, column + 1);
  const determinant = at(0, 0) * cofactor(0, 0) + at(0, 1) * cofactor(0, 1) + at(0, 2) * cofactor(0, 2);
  const inverse = [0, 1, 2].map((axis) => byAxis((row) => cofactor(row, axis) / determinant));
  return (world) => {
    const [x, y, z] = byAxis((row) => world[row] - (affine[4 * row + 3] ?? 0));
    const [i = -1, j = -1, k = -1] = inverse.map(([a, b, c]) => Math.round(a * x + b * y + c * z));
    const isInside = i >= 0 && j >= 0 && k >= 0 && i < shape[0] && j < shape[1] && k < shape[2];
    return (isInside && values[i + shape[0] * (j + shape[1] * k)]) || 0;
  };
}

/**
 * The marked voxel nearest to the middle of all marked ones, which may itself be empty, as between two hippocampi.
 * Little shows on the midline, so the point is then moved to the sagittal plane with the most marked voxels.
 */
function focusOf(volume: Volume): Point {
  const { affine, shape, values } = volume;
  const [row, slice] = [shape[0], shape[0] * shape[1]];
  let [peak, count, x, y, z] = [0, 0, 0, 0, 0];
  for (let at = 0; at < values.length; at++) if ((values[at] ?? 0) > peak) peak = values[at] ?? 0;
  const forMarked = (visit: (i: number, j: number, k: number) => void): void => {
    const least = Math.min(peak, 1) / 2;
    for (let at = 0; at < values.length; at++)
      if ((values[at] ?? 0) > least) visit(at % row, Math.floor((at % slice) / row), Math.floor(at / slice));
  };
  forMarked((i, j, k) => {
    count++;
    x += i;
    y += j;
    z += k;
  });
  let [best, nearest] = [Infinity, byAxis((axis) => shape[axis] >> 1)];
  const [a = 0, b = 0, c = 0, origin = 0] = affine;
  const thickness = Math.max(Math.abs(a), Math.abs(b), Math.abs(c));
  const inPlane = new Map<number, number>();
  forMarked((i, j, k) => {
    const plane = Math.round((a * i + b * j + c * k) / thickness);
    inPlane.set(plane, (inPlane.get(plane) ?? 0) + 1);
    const distance = (i - x / count) ** 2 + (j - y / count) ** 2 + (k - z / count) ** 2;
    if (distance < best) [best, nearest] = [distance, [i, j, k]];
  });
  const [fullest] = [...inPlane].sort(([, few], [, many]) => many - few)[0] ?? [];
  const focus = toWorld(volume, nearest);
  return fullest === undefined ? focus : [origin + fullest * thickness, focus[1], focus[2]];
}

/** Three planes side by side as a PNG, and the values that show in them. */
export function drawSlices(
  overlay: Volume,
  anatomy: Volume | undefined,
  paintOf: (value: number) => Paint,
  tintAt: (world: Point) => Paint = () => [0, 0, 0, 0],
): { png: Buffer; shown: Set<number> } {
  const frame = anatomy ?? overlay;
  const middle = toWorld(
    frame,
    byAxis((axis) => (frame.shape[axis] - 1) / 2),
  );
  const spans = byAxis((row) =>
    frame.shape.reduce((total, length, at) => total + length * Math.abs(frame.affine[4 * row + at] ?? 0), 0),
  );
  const step = Math.max(...spans) / SLICE_PIXELS;
  const focus = focusOf(overlay);
  const points = Array.from({ length: 3 * SLICE_PIXELS ** 2 }, (_, pixel): Point => {
    const [column, line] = [pixel % (3 * SLICE_PIXELS), Math.floor(pixel / (3 * SLICE_PIXELS))];
    const [across, up] = PLANES[Math.floor(column / SLICE_PIXELS)] ?? PLANES[0];
    const point: Point = [...focus];
    point[across] = middle[across] + ((column % SLICE_PIXELS) + 0.5 - SLICE_PIXELS / 2) * step;
    point[up] = middle[up] - (line + 0.5 - SLICE_PIXELS / 2) * step;
    return point;
  });
  const marks = points.map(sampler(overlay));
  const grays = Float32Array.from(anatomy ? points.map(sampler(anatomy)) : []);
  const white = grays.toSorted()[Math.floor(grays.length * 0.995)] || 1;
  const image = new PNG({ width: 3 * SLICE_PIXELS, height: SLICE_PIXELS });
  marks.forEach((mark, pixel) => {
    // Few shades keep the page small.
    const gray = 17 * Math.round(15 * Math.min(1, Math.max(0, (grays[pixel] ?? 0) / white)));
    const tint = tintAt(points[pixel] ?? focus);
    const paint = mark === 0 || tint[3] > 0 ? tint : paintOf(mark);
    image.data.set([...byAxis((channel) => gray + (paint[channel] - gray) * paint[3]), 255], 4 * pixel);
  });
  return {
    png: PNG.sync.write(image, { colorType: 2, filterType: 0, deflateStrategy: 0 }),
    shown: new Set(marks),
  };
}
