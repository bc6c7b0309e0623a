import {
  byAxis,
  determinant,
  stepAlong,
  toWorld,
  type Point,
  type Sketch,
} from '../../bids/voxels/sketch.js';
import { affineInMillimetres, type NiftiHeader } from './header.js';

export type Numbers = ArrayLike<number | bigint>;

/** About one for every 4 mm of a head: enough for a thousand in each tissue, and quick beside inflating. */
const MOST_POINTS = 100_000;
const UNPLACED = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0];

type Values = Sketch['values'];

/** Whether single precision, which takes half the memory, holds the stored numbers exactly. */
const isSingle = ({ type }: NiftiHeader): boolean => type.bytes < 4 || type.name === 'float32';

/** Copies every `step`th value from `start` to before `end`, and returns how many. */
function copyRow(from: Numbers, start: number, end: number, step: number, to: Values, at: number): number {
  let next = at;
  for (let voxel = start; voxel < end; voxel += step) to[next++] = Number(from[voxel]);
  return next - at;
}

/** Takes a sketch from the voxels as they pass. Its points are about equally far apart, whatever the voxels' shape. */
export class Sampler {
  readonly #sketch: Sketch;
  readonly #size: Point;
  readonly #strides: Point;
  readonly #first: Point;
  #passed: number;
  #taken = 0;

  constructor(
    private readonly header: NiftiHeader,
    volume = 0,
  ) {
    const affine = affineInMillimetres(header) ?? UNPLACED;
    const size = (this.#size = byAxis((axis) => header.shape[axis] ?? 1));
    this.#passed = -volume * size[0] * size[1] * size[2];
    const spacing = Math.cbrt((Math.abs(determinant(affine)) * size[0] * size[1] * size[2]) / MOST_POINTS);
    const strides = (this.#strides = byAxis((axis) => {
      const step = stepAlong({ affine }, axis);
      // The second bound holds for a header with no volume, or a single slice.
      return Math.min(size[axis], Math.max(Math.round(spacing / step) || 1, Math.ceil(size[axis] / 128)));
    }));
    const first = (this.#first = byAxis((axis) => (strides[axis] - 1) >> 1));
    const shape = byAxis((axis) => Math.ceil((size[axis] - first[axis]) / strides[axis]));
    const origin = toWorld({ affine }, first);
    this.#sketch = {
      shape,
      affine: affine.map((value, at) =>
        at % 4 === 3 ? (origin[at >> 2] ?? 0) : value * (strides[at % 4] ?? 1),
      ),
      values: new (isSingle(header) ? Float32Array : Float64Array)(shape[0] * shape[1] * shape[2]),
    };
  }

  get isComplete(): boolean {
    return this.#taken === this.#sketch.values.length;
  }

  /** `voxels` are the next of the image, as they are stored. */
  take(voxels: Numbers): void {
    const { shape, values } = this.#sketch;
    const [size, strides, first] = [this.#size, this.#strides, this.#first];
    while (this.#taken < values.length) {
      const row = Math.floor(this.#taken / shape[0]);
      const line =
        first[1] +
        (row % shape[1]) * strides[1] +
        size[1] * (first[2] + Math.floor(row / shape[1]) * strides[2]);
      const rowStart = line * size[0] - this.#passed;
      const start = rowStart + first[0] + (this.#taken % shape[0]) * strides[0];
      if (start >= voxels.length) break;
      this.#taken += copyRow(
        voxels,
        start,
        Math.min(rowStart + size[0], voxels.length),
        strides[0],
        values,
        this.#taken,
      );
    }
    this.#passed += voxels.length;
  }

  /** What is no finite number counts as 0. */
  finish(): Sketch {
    const [{ slope, intercept }, { values }] = [this.header, this.#sketch];
    for (let at = 0; at < values.length; at++) {
      const value = (values[at] ?? 0) * slope + intercept;
      values[at] = Number.isFinite(value) ? value : 0;
    }
    return this.#sketch;
  }
}
