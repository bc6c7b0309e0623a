import type { Chunks } from '../bytes/gzip.js';
import type { NiftiHeader } from './header.js';
import { inNativeOrder, storedValues, voxelBytes } from './voxels.js';
import { bytesOf, newNifti, type Grid, type NiftiStream, type Particulars } from './write.js';

/** One volume: how its voxels are stored, and the bytes that hold them. */
export interface Brick {
  header: NiftiHeader;
  content: () => Chunks;
}

async function* scaled(
  { header, content }: Brick,
  array: typeof Float32Array | typeof Float64Array,
): AsyncGenerator<Buffer> {
  for await (const values of storedValues(content(), header))
    yield bytesOf(new array(values.map((value) => value * header.slope + header.intercept)));
}

/** Volumes as one image. They keep their type, unless they differ in it or are scaled: NIfTI has one scale for all. */
export function stackBricks(
  { shape, affine }: Grid,
  bricks: readonly Brick[],
  particulars: Particulars,
): NiftiStream {
  const types = bricks.map(({ header }) => header.type);
  const isPlain = bricks.every(
    ({ header: { type, slope, intercept } }) =>
      type.name === types[0]?.name && slope === 1 && intercept === 0,
  );
  const isWide = types.some(({ name }) => /32|64/.test(name) && name !== 'float32');
  const typeName = isPlain ? (types[0]?.name ?? '') : isWide ? 'float64' : 'float32';
  async function* voxels(): AsyncGenerator<Buffer> {
    for (const brick of bricks) {
      const { header, content } = brick;
      yield* isPlain
        ? inNativeOrder(voxelBytes(content(), header), header.type.bytes, header.littleEndian)
        : scaled(brick, isWide ? Float64Array : Float32Array);
    }
  }
  const whole = [...shape.slice(0, 3), ...(bricks.length > 1 ? [bricks.length] : [])];
  return newNifti({ shape: whole, affine }, typeName, voxels, particulars);
}
