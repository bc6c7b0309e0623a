import { byAxis, determinant, toWorld, type Point, type Sketch } from '../../bids/voxels/sketch.js';
import type { NiftiHeader } from './header.js';

/** About one for every 4 mm of a head: enough for a thousand in each tissue, and quick beside inflating. */
const MOST_POINTS = 100_000;
const UNPLACED = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0];

type Reader = (view: DataView, offset: number, littleEndian: boolean) => number;

const READERS: Record<string, Reader> = {
  uint8: (view, at) => view.getUint8(at),
  int8: (view, at) => view.getInt8(at),
  int16: (view, at, order) => view.getInt16(at, order),
  uint16: (view, at, order) => view.getUint16(at, order),
  int32: (view, at, order) => view.getInt32(at, order),
  uint32: (view, at, order) => view.getUint32(at, order),
  int64: (view, at, order) => Number(view.getBigInt64(at, order)),
  uint64: (view, at, order) => Number(view.getBigUint64(at, order)),
  float32: (view, at, order) => view.getFloat32(at, order),
  float64: (view, at, order) => view.getFloat64(at, order),
};

export const canBeSketched = ({ type }: NiftiHeader): boolean => type.name in READERS;

/** Takes a sketch from the voxels as they pass. Its points are about equally far apart, whatever the voxels' shape. */
export class Sampler {
  readonly sketch: Sketch;
  readonly #size: Point;
  readonly #strides: Point;
  readonly #first: Point;
  #passed = 0;
  #taken = 0;

  constructor(private readonly header: NiftiHeader) {
    const affine = header.affine ?? UNPLACED;
    const size = (this.#size = byAxis((axis) => header.shape[axis] ?? 1));
    const spacing = Math.cbrt((Math.abs(determinant(affine)) * size[0] * size[1] * size[2]) / MOST_POINTS);
    const strides = (this.#strides = byAxis((axis) => {
      const step = Math.hypot(...byAxis((row) => affine[4 * row + axis] ?? 0));
      // The second bound holds for a header with no volume, or a single slice.
      return Math.min(size[axis], Math.max(Math.round(spacing / step) || 1, Math.ceil(size[axis] / 128)));
    }));
    const first = (this.#first = byAxis((axis) => (strides[axis] - 1) >> 1));
    const shape = byAxis((axis) => Math.ceil((size[axis] - first[axis]) / strides[axis]));
    const origin = toWorld({ affine }, first);
    this.sketch = {
      shape,
      affine: affine.map((value, at) =>
        at % 4 === 3 ? (origin[at >> 2] ?? 0) : value * (strides[at % 4] ?? 1),
      ),
      values: new Float32Array(shape[0] * shape[1] * shape[2]),
    };
  }

  get isComplete(): boolean {
    return this.#taken === this.sketch.values.length;
  }

  /** `piece` holds the next whole voxels. What is no finite number counts as 0. */
  take(piece: Buffer): void {
    const { type, littleEndian, slope, intercept } = this.header;
    const [read, view] = [READERS[type.name], new DataView(piece.buffer, piece.byteOffset, piece.length)];
    const { shape, values } = this.sketch;
    const [size, strides, first] = [this.#size, this.#strides, this.#first];
    const [start, end] = [this.#passed, (this.#passed += piece.length / type.bytes)];
    let taken = this.#taken;
    while (read && taken < values.length) {
      const [i, row] = [taken % shape[0], Math.floor(taken / shape[0])];
      const [j, k] = [row % shape[1], Math.floor(row / shape[1])];
      const rowEnd = taken + shape[0] - i;
      let voxel =
        first[0] +
        i * strides[0] +
        size[0] * (first[1] + j * strides[1] + size[1] * (first[2] + k * strides[2]));
      for (; taken < rowEnd && voxel < end; voxel += strides[0]) {
        const value = read(view, (voxel - start) * type.bytes, littleEndian) * slope + intercept;
        values[taken++] = Number.isFinite(value) ? value : 0;
      }
      if (taken < rowEnd) break;
    }
    this.#taken = taken;
  }
}
