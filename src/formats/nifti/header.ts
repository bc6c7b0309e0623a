import { determinant } from '../../bids/voxels/sketch.js';
import { FormatError } from '../../findings/finding.js';
import { LIMITS } from '../../support/limits.js';
import { formatBytes } from '../../support/words.js';
import {
  DESCRIPTION_OFFSET,
  HEADER_BYTES,
  headerFields,
  MAGIC_OFFSET,
  VOXEL_TYPES,
  type HeaderFields,
  type Layout,
  type VoxelType,
} from './layout.js';

const textAt = (bytes: Buffer, offset: number, length: number): string =>
  bytes
    .toString('latin1', offset, offset + length)
    .replace(/\0.*/s, '')
    .trim();

export interface NiftiHeader extends Layout {
  /** The voxels are in an .img file of their own. */
  paired: boolean;
  /** `descrip`, in which programs note what they did. */
  description: string;
  shape: number[];
  type: VoxelType;
  dataOffset: number;
  dataBytes: number;
  slope: number;
  intercept: number;
  /** Seconds between volumes, where the header states its unit of time. */
  secondsPerVolume: number | undefined;
  /** pixdim[4], as stored. */
  timeStep: number;
  /** Millimetres, where the header states its unit of length. */
  voxelSize: number[] | undefined;
  /** The millimetres in its unit of length; 1 where it states none. */
  unitLength: number;
  /** The three rows of the matrix from voxel to world, where the header has one. */
  affine: number[] | undefined;
  /** It has both a qform and an sform, and their axes differ in handedness. */
  formsMirror: boolean;
}

/** By the bits of xyzt_units that give the unit of time. */
export const SECONDS: Record<number, number> = { 8: 1, 16: 1e-3, 24: 1e-6 };
const MILLIMETRES: Record<number, number> = { 1: 1000, 2: 1, 3: 1e-3 };

/** Drops the noise that float32 adds: 0.72 is stored as 0.7200000286. */
const tidy = (value: number): number => Number(value.toPrecision(6));

function layoutOf(bytes: Buffer): Layout {
  if (bytes.length === 0) throw new FormatError('It is empty.');
  for (const version of [1, 2] as const) {
    const size = HEADER_BYTES[version];
    if (bytes.length < 4 || (bytes.readInt32LE() !== size && bytes.readInt32BE() !== size)) continue;
    if (bytes.length < size) throw new FormatError('It ends within its header.');
    return { version, littleEndian: bytes.readInt32LE() === size };
  }
  throw new FormatError('It is not a NIfTI image.');
}

function affineOf({ get }: HeaderFields): number[] | undefined {
  if (get('sform_code') > 0) return Array.from({ length: 12 }, (_, item) => get('srow', item));
  if (get('qform_code') <= 0) return undefined;
  const [b, c, d] = [get('quatern', 0), get('quatern', 1), get('quatern', 2)];
  const a = Math.sqrt(Math.max(0, 1 - b * b - c * c - d * d));
  const [i, j, k] = [get('pixdim', 1), get('pixdim', 2), get('pixdim', 3) * (get('pixdim') < 0 ? -1 : 1)];
  return [
    [
      (a * a + b * b - c * c - d * d) * i,
      2 * (b * c - a * d) * j,
      2 * (b * d + a * c) * k,
      get('quatern', 3),
    ],
    [
      2 * (b * c + a * d) * i,
      (a * a + c * c - b * b - d * d) * j,
      2 * (c * d - a * b) * k,
      get('quatern', 4),
    ],
    [
      2 * (b * d - a * c) * i,
      2 * (c * d + a * b) * j,
      (a * a + d * d - b * b - c * c) * k,
      get('quatern', 5),
    ],
  ].flat();
}

export function parseNiftiHeader(bytes: Buffer): NiftiHeader {
  const layout = layoutOf(bytes);
  const { version } = layout;
  const magic = bytes.toString('latin1', MAGIC_OFFSET[version], MAGIC_OFFSET[version] + 4);
  const paired = magic === `ni${version}\0`;
  if (!paired && magic !== `n+${version}\0`) {
    throw new FormatError('It has an Analyze header, which does not say which side is left.');
  }
  const fields = headerFields(bytes, layout);
  const { get } = fields;
  const dimensions = get('dim');
  if (dimensions < 1 || dimensions > 7)
    throw new FormatError(`Its header declares ${dimensions} dimensions.`);
  const shape = Array.from({ length: dimensions }, (_, axis) => get('dim', axis + 1));
  if (shape.some((length) => length < 1))
    throw new FormatError(`Its header declares the size ${shape.join('×')}.`);
  const type = VOXEL_TYPES[get('datatype')];
  if (!type) throw new FormatError(`Its header declares the unknown voxel type ${get('datatype')}.`);
  const dataBytes = shape.reduce((product, length) => product * length, type.bytes);
  if (dataBytes > LIMITS.imageBytes) {
    throw new FormatError(
      `Its header declares ${shape.join('×')} voxels, over the limit of ${formatBytes(LIMITS.imageBytes)}.`,
    );
  }
  const offset = get('vox_offset');
  if (!Number.isSafeInteger(offset) || offset < 0 || offset > LIMITS.bytesAroundVoxels)
    throw new FormatError(`Its voxels are said to start at ${offset}.`);
  const scaled = Number.isFinite(get('scl_slope')) && get('scl_slope') !== 0;
  const [seconds, millimetres] = [SECONDS[get('xyzt_units') & 0x38], MILLIMETRES[get('xyzt_units') & 0x07]];
  const [timeStep, affine] = [get('pixdim', 4), affineOf(fields)];
  return {
    ...layout,
    paired,
    description: textAt(bytes, DESCRIPTION_OFFSET[version], 80),
    shape,
    type,
    dataOffset: paired ? offset : Math.max(offset, HEADER_BYTES[version] + 4),
    dataBytes,
    slope: scaled ? get('scl_slope') : 1,
    intercept: scaled && Number.isFinite(get('scl_inter')) ? get('scl_inter') : 0,
    timeStep,
    secondsPerVolume: seconds && timeStep > 0 && timeStep < Infinity ? tidy(timeStep * seconds) : undefined,
    voxelSize: millimetres
      ? [1, 2, 3].map((axis) => tidy(Math.abs(get('pixdim', axis)) * millimetres))
      : undefined,
    unitLength: millimetres ?? 1,
    affine,
    formsMirror:
      get('qform_code') > 0 &&
      affine !== undefined &&
      determinant(affine) * (get('pixdim') < 0 ? -1 : 1) < 0 &&
      get('sform_code') > 0,
  };
}

export function affineInMillimetres({ affine, unitLength }: NiftiHeader): number[] | undefined {
  return unitLength === 1 ? affine : affine?.map((value) => value * unitLength);
}

export function sameGrid(a: NiftiHeader, b: NiftiHeader): boolean {
  if ([0, 1, 2].some((axis) => (a.shape[axis] ?? 1) !== (b.shape[axis] ?? 1))) return false;
  const other = b.affine;
  return !a.affine || !other || a.affine.every((value, at) => Math.abs(value - (other[at] ?? 0)) < 0.01);
}
