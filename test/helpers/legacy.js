// Writers of the legacy formats, and a reader of GIFTI, that share no code with src/.
import fs from 'node:fs';
import path from 'node:path';
import { gzipSync, inflateSync } from 'node:zlib';
import { succeed } from './cli.js';
import { ROOT, tempFolder } from './folders.js';

function packed(values, width, write) {
  const bytes = Buffer.alloc(values.length * width);
  values.forEach((value, at) => bytes[write](value, at * width));
  return bytes;
}
const ints = (...values) => packed(values, 4, 'writeInt32BE');
const floats = (...values) => packed(values, 4, 'writeFloatBE');
const text = (string) => Buffer.concat([ints(string.length + 1), Buffer.from(`${string}\0`)]);
const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));

const LIA = [-1, 0, 0, 0, 0, -1, 0, 1, 0];
const MGH_TYPES = {
  uint8: [0, 1, 'writeUInt8'],
  int32: [1, 4, 'writeInt32BE'],
  float32: [3, 4, 'writeFloatBE'],
  int16: [4, 2, 'writeInt16BE'],
};

/** A 2×2×2 volume, centred on (10, 20, 30). */
export function mgh(values, { type = 'int32', valid = 1, compress = true, version = 1 } = {}) {
  const [code, width, write] = MGH_TYPES[type];
  const header = Buffer.alloc(284);
  join(ints(version, 2, 2, 2, 1, code, 0), [0, valid], floats(1, 1, 1, ...LIA, 10, 20, 30)).copy(header);
  const bytes = join(
    header,
    packed(
      Array.from({ length: 8 }, (_, at) => values[at % values.length]),
      width,
      write,
    ),
    'footer of /home/someone',
  );
  return compress ? gzipSync(bytes) : bytes;
}

export function surface({ footer = true, valid = 1, realRas = 0, axes = LIA } = {}) {
  const lines = [
    `valid = ${valid}  # volume info`,
    'filename = ',
    'volume = 256 256 256',
    'voxelsize = 1 1 1',
  ];
  lines.push(
    ...['xras', 'yras', 'zras'].map((key, at) => `${key}   = ${axes.slice(3 * at, 3 * at + 3).join(' ')}`),
    'cras   = 1 2 3\n',
  );
  return join(
    [255, 255, 254],
    'created by someone\n\n',
    ints(3, 1),
    floats(0, 0, 0, 1, 0, 0, 0, 1, 5),
    ints(0, 1, 2),
    footer ? join(ints(2, realRas, 20), lines.join('\n')) : [],
  );
}

export const curv = (values) => join([255, 255, 255], ints(values.length, 0, 1), floats(...values));
export const oldCurv = (hundredths) =>
  join([0, 0, hundredths.length, 0, 0, 0], packed(hundredths, 2, 'writeInt16BE'));

/** `entries` are [index, name, red]; each vertex holds a red. */
export function annot(reds, entries, { old = false } = {}) {
  const table = entries.map(([index, name, red]) =>
    join(old ? [] : ints(index), text(name), ints(red, 0, 0, 0)),
  );
  const opening = old
    ? join(ints(entries.length), text('/lut'))
    : join(ints(-2, 99), text('/lut'), ints(entries.length));
  return join(ints(reds.length, ...reds.flatMap((red, vertex) => [vertex, red]), 1), opening, ...table);
}

export const stats = (...rows) => `# user someone
# Measure Cortex, CortexVol Total cortical volume, 5368.5, mm^3
# TableCol  3 FieldName Volume
# TableCol  3 Units     mm^3
# NRows ${rows.length}
# ColHeaders  Index SegId Volume_mm3 StructName
${rows.map((row, at) => `  ${at + 1}  ${row}\n`).join('')}`;

/** A 3×4×2 mask with RAS axes. Inside are the cube at the origin, 2 wide, and the voxel (2, 1, 0). */
export function octree({ bigEndian = false, root = 2, axes = [-1, 0, 0, 0, -1, 0, 0, 0, 1] } = {}) {
  const order = bigEndian ? 'BE' : 'LE';
  const fields = ['X', 'Y', 'Z'].flatMap((axis, at) => [
    `MASK_${axis}_SIZE: ${[3, 4, 2][at]}`,
    `MASK_${axis}_RESOLUTION: 1.000000`,
    ...(axes ? [0, 1, 2].map((part) => `DIR${axis}${part}: ${axes[3 * at + part]}`) : []),
  ]);
  const header = [
    'IPL_HEADER_BEGIN',
    `BYTE_ORDER: ${bigEndian ? 'BIG' : 'LITTLE'}_ENDIAN`,
    ...fields,
    'IPL_HEADER_END\n',
  ].join('\n');
  return join(
    header,
    packed([2, 4, 3, 4, 2, root], 4, `writeUInt32${order}`),
    packed([0b1001, 1 << 4], 2, `writeUInt16${order}`),
  );
}

/** HDF5 files from trees in which `{ data, shape }` is a dataset, any other object a group, and "@name" an attribute. */
export function hdf5(...trees) {
  const folder = tempFolder();
  succeed(process.execPath, [path.join(ROOT, 'test/helpers/write-hdf5.js'), folder], {
    input: JSON.stringify(trees),
  });
  return trees.map((_, at) => fs.readFileSync(path.join(folder, String(at))));
}

export function readGifti(bytes) {
  const xml = bytes.toString();
  const arrays = [...xml.matchAll(/DataType="NIFTI_TYPE_(\w+)".*?<Data>(.*?)<\/Data>/gs)].map(
    ([, type, data]) => [
      ...new (type === 'INT32' ? Int32Array : Float32Array)(
        new Uint8Array(inflateSync(Buffer.from(data, 'base64'))).buffer,
      ),
    ],
  );
  const labels = Object.fromEntries(
    [...xml.matchAll(/<Label Key="(\d+)"[^>]*>(.*?)</g)].map(([, key, name]) => [key, name]),
  );
  return { arrays, labels, side: /Cortex(Left|Right)/.exec(xml)[1] };
}
