import { gzipSync } from 'node:zlib';
import { niftiParts } from '../../fixtures/nifti.js';

const [SIZE, SPACING] = [40, 6];

const SHELLS = Object.entries({ CSF: 0.35, WM: 0.75, GM: 1, skull: 1.15, scalp: 1.3 });
const grids = new Map();

/** What lies at a point, in mm: a head of shells, whose brain sits above the middle of the box. */
function partAt(x, y, z) {
  const radius = Math.hypot(x / 70, (y + 15) / 85, (z - 15) / 65);
  return (
    SHELLS.find(([, outer]) => radius < outer)?.[0] ?? (z < 0 && Math.hypot(x, y) < 60 ? 'scalp' : 'air')
  );
}

/** The part and the place of each voxel. */
function gridOf(shape, axes, steps) {
  const key = [shape, axes, steps].join();
  const describe = (_, at) => {
    const point = [];
    for (const [axis, place] of [
      at % SIZE,
      Math.floor(at / SIZE) % SIZE,
      Math.floor(at / SIZE ** 2),
    ].entries())
      point[Math.abs(axes[axis]) - 1] = Math.sign(axes[axis]) * (place - (shape[axis] - 1) / 2) * steps[axis];
    return [partAt(...point), ...point];
  };
  if (!grids.has(key)) grids.set(key, Array.from({ length: shape[0] * shape[1] * shape[2] }, describe));
  return grids.get(key);
}

/**
 * An image of the head, with `valueAt(part, x, y, z)` in each voxel. `axes` gives each of the voxels' axes its axis
 * of the world, counted from 1, and negative if it is reversed. `thinness` splits each slice into so many.
 */
export function phantom(
  valueAt,
  { axes = [1, 2, 3], level = 1, shift = 0, qform = false, slices = SIZE, thinness = 1, ...options } = {},
) {
  const shape = [SIZE, SIZE, slices * thinness];
  const steps = [SPACING, SPACING, SPACING / thinness];
  const voxels = Buffer.from(
    Float32Array.from(gridOf(shape, axes, steps), (voxel) => valueAt(...voxel)).buffer,
  );
  const { header } = niftiParts([], { shape, type: 'float32', spacing: SPACING, ...options });
  header.fill(0, 280, 328).writeInt16LE(Number(qform), 252);
  for (const [axis, world] of axes.entries()) {
    const row = 280 + 16 * (Math.abs(world) - 1);
    const step = Math.sign(world) * steps[axis];
    header.writeFloatLE(step, row + 4 * axis);
    header.writeFloatLE((-step * (shape[axis] - 1)) / 2 + shift, row + 12);
  }
  const bytes = Buffer.concat([header, voxels]);
  return level === 0 ? bytes : gzipSync(bytes, { level });
}

export const T1W = { CSF: 30, GM: 80, WM: 110, skull: 10, scalp: 130, air: 0 };
export const T2W = { CSF: 250, GM: 100, WM: 70, skull: 10, scalp: 90, air: 0 };
export const isBrain = (part) => ['CSF', 'GM', 'WM'].includes(part);

/** A scan whose noise is its own. */
export const scanOf =
  (seed, contrast = T1W) =>
  (part, x, y, z) =>
    contrast[part] + 3 + 3 * Math.sin(seed * 7.1 + x * 12.9 + y * 78.2 + z * 37.7);
