export type NumberKind =
  'Uint8' | 'Int8' | 'Int16' | 'Uint16' | 'Int32' | 'Uint32' | 'Float32' | 'Float64' | 'BigInt64';

export const WIDTHS = {
  Uint8: 1,
  Int8: 1,
  Int16: 2,
  Uint16: 2,
  Int32: 4,
  Uint32: 4,
  Float32: 4,
  Float64: 8,
  BigInt64: 8,
};

/** Byte offset and type of each header field that is used, in NIfTI-1 and in NIfTI-2. */
const FIELDS = {
  dim: [
    [40, 'Int16'],
    [16, 'BigInt64'],
  ],
  datatype: [
    [70, 'Int16'],
    [12, 'Int16'],
  ],
  bitpix: [
    [72, 'Int16'],
    [14, 'Int16'],
  ],
  pixdim: [
    [76, 'Float32'],
    [104, 'Float64'],
  ],
  vox_offset: [
    [108, 'Float32'],
    [168, 'BigInt64'],
  ],
  scl_slope: [
    [112, 'Float32'],
    [176, 'Float64'],
  ],
  scl_inter: [
    [116, 'Float32'],
    [184, 'Float64'],
  ],
  xyzt_units: [
    [123, 'Uint8'],
    [500, 'Int32'],
  ],
  cal_max: [
    [124, 'Float32'],
    [192, 'Float64'],
  ],
  cal_min: [
    [128, 'Float32'],
    [200, 'Float64'],
  ],
  slice_duration: [
    [132, 'Float32'],
    [208, 'Float64'],
  ],
  toffset: [
    [136, 'Float32'],
    [216, 'Float64'],
  ],
  qform_code: [
    [252, 'Int16'],
    [344, 'Int32'],
  ],
  sform_code: [
    [254, 'Int16'],
    [348, 'Int32'],
  ],
  /** quatern_b, _c, _d, then qoffset_x, _y, _z. */
  quatern: [
    [256, 'Float32'],
    [352, 'Float64'],
  ],
  /** srow_x, srow_y and srow_z, four numbers each. */
  srow: [
    [280, 'Float32'],
    [400, 'Float64'],
  ],
} as const satisfies Record<string, readonly [readonly [number, NumberKind], readonly [number, NumberKind]]>;

export type Field = keyof typeof FIELDS;

export interface Layout {
  version: 1 | 2;
  littleEndian: boolean;
}

export const HEADER_BYTES = { 1: 348, 2: 540 } as const;
export const DESCRIPTION_OFFSET = { 1: 148, 2: 240 } as const;
/** The offset and length of data_type with db_name, of descrip with aux_file, of intent_name, and of NIfTI-2's unused_str. */
export const TEXT_FIELDS = {
  1: [
    [4, 28],
    [148, 104],
    [328, 16],
  ],
  2: [
    [240, 104],
    [508, 16],
    [525, 15],
  ],
} as const;
export const MAGIC_OFFSET = { 1: 344, 2: 4 } as const;

export interface HeaderFields {
  get: (field: Field, item?: number) => number;
  set: (field: Field, value: number, item?: number) => void;
}

export function headerFields(bytes: Buffer, { version, littleEndian }: Layout): HeaderFields {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return {
    get(field, item = 0) {
      const [offset, kind] = FIELDS[field][version === 1 ? 0 : 1];
      return Number(view[`get${kind}`](offset + item * WIDTHS[kind], littleEndian));
    },
    set(field, value, item = 0) {
      const [start, kind] = FIELDS[field][version === 1 ? 0 : 1];
      const offset = start + item * WIDTHS[kind];
      if (kind === 'BigInt64') view.setBigInt64(offset, BigInt(value), littleEndian);
      else view[`set${kind}`](offset, value, littleEndian);
    },
  };
}

type VoxelArray = new (buffer: ArrayBuffer, offset: number, length: number) => ArrayLike<number | bigint>;

export interface VoxelType {
  name: string;
  bytes: number;
}

export const VOXEL_TYPES: Readonly<Record<number, VoxelType>> = {
  2: { name: 'uint8', bytes: 1 },
  4: { name: 'int16', bytes: 2 },
  8: { name: 'int32', bytes: 4 },
  16: { name: 'float32', bytes: 4 },
  32: { name: 'complex64', bytes: 8 },
  64: { name: 'float64', bytes: 8 },
  128: { name: 'RGB', bytes: 3 },
  256: { name: 'int8', bytes: 1 },
  512: { name: 'uint16', bytes: 2 },
  768: { name: 'uint32', bytes: 4 },
  1024: { name: 'int64', bytes: 8 },
  1280: { name: 'uint64', bytes: 8 },
  // Writers disagree on its bits: x87 extended precision on one machine, IEEE quadruple on another.
  1536: { name: 'float128', bytes: 16 },
  1792: { name: 'complex128', bytes: 16 },
  2048: { name: 'complex256', bytes: 32 },
  2304: { name: 'RGBA', bytes: 4 },
};

/** By the name of each type whose voxel is one number that JavaScript can hold. */
export const VOXEL_ARRAYS: Readonly<Record<string, VoxelArray>> = {
  uint8: Uint8Array,
  int16: Int16Array,
  int32: Int32Array,
  float32: Float32Array,
  float64: Float64Array,
  int8: Int8Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
  int64: BigInt64Array,
  uint64: BigUint64Array,
};
