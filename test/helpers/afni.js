import { gzipSync } from 'node:zlib';

const WRITERS = { 0: ['writeUInt8', 1], 1: ['writeInt16', 2], 3: ['writeFloat', 4] };

function attribute([name, value]) {
  if (value === undefined) return '';
  const isText = typeof value === 'string';
  const type = isText ? 'string' : /FLOAT|REAL|ORIGIN|DELTA/.test(name) ? 'float' : 'integer';
  return `\ntype = ${type}-attribute\nname = ${name}\ncount = ${value.length + Number(isText)}\n${isText ? `'${value}~` : value.join(' ')}\n`;
}

/** The two files of a 2×2×2 dataset. Each volume is `{ values, type, factor }`. */
export function brik(stem, volumes, { bigEndian = false, compress = false, ...fields } = {}) {
  const head = Object.entries({
    HISTORY_NOTE: 'someone@host: type = integer-attribute name = DATASET_RANK count = 1 9',
    DATASET_RANK: [3, volumes.length],
    DATASET_DIMENSIONS: [2, 2, 2],
    TYPESTRING: '3DIM_HEAD_ANAT',
    SCENE_DATA: [stem.endsWith('tlrc') ? 2 : 0, 2, 0],
    ORIENT_SPECIFIC: [3, 4, 0],
    ORIGIN: [-10, -20, -30],
    DELTA: [2, 3, 4],
    IJK_TO_DICOM_REAL: [0, 0, 4, -30, 2, 0, 0, -10, 0, 3, 0, -20],
    BRICK_TYPES: volumes.map(({ type = 1 }) => type),
    BRICK_FLOAT_FACS: volumes.map(({ factor = 0 }) => factor),
    BYTEORDER_STRING: bigEndian ? 'MSB_FIRST' : 'LSB_FIRST',
    TEMPLATE_SPACE: 'ORIG',
    ...(volumes.length > 1 && { TAXIS_NUMS: [volumes.length, 0, 77002], TAXIS_FLOATS: [0, 1.5, 0, 0, 0] }),
    ...fields,
  });
  const bytes = Buffer.concat(
    volumes.map(({ values, type = 1 }) => {
      const [writer, width] = WRITERS[type];
      const voxels = Buffer.alloc(8 * width);
      for (let at = 0; at < 8; at++)
        voxels[writer + (width === 1 ? '' : bigEndian ? 'BE' : 'LE')](values[at % values.length], at * width);
      return voxels;
    }),
  );
  return {
    [`${stem}.HEAD`]: head.map(attribute).join(''),
    [`${stem}.BRIK${compress ? '.gz' : ''}`]: compress ? gzipSync(bytes) : bytes,
  };
}
