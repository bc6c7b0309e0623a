// MATLAB files of versions 4 and 7 that hold one matrix.
import { deflateSync } from 'node:zlib';

const words = (...values) => Buffer.from(new Uint32Array(values).buffer);
const doubles = (values) => Buffer.from(new Float64Array(values).buffer);
export const matrix = (x) => [x, 0, 0, 0, 0, 2, 0, 0, 0, 0, 2, 0, 10, 20, 30, 1];
export const mat4 = (name, values) =>
  Buffer.concat([
    words(0, 4, values.length / 4, 0, name.length + 1),
    Buffer.from(`${name}\0`),
    doubles(values),
  ]);

export function mat7(name, values) {
  const parts = Buffer.concat([
    words(6, 8, 6, 0, 5, 8, 4, 4, (name.length << 16) + 1),
    Buffer.from(name.padEnd(4, '\0')),
    words(9, 128),
    doubles(values),
  ]);
  const packed = deflateSync(Buffer.concat([words(14, parts.length), parts]));
  return Buffer.concat([
    Buffer.from(`${'MATLAB 5.0'.padEnd(124)}\0\x01IM`),
    words(15, packed.length),
    packed,
  ]);
}
