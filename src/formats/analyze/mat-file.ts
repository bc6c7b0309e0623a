import { inflateSync } from 'node:zlib';
import { FormatError } from '../../findings/finding.js';
import { LIMITS } from '../../support/limits.js';
import { WIDTHS, type NumberKind } from '../nifti/layout.js';

type Variable = [name: string, values: number[]];

/** By their codes in a file of version 5. */
const KINDS: Record<number, NumberKind> = {
  1: 'Int8',
  2: 'Uint8',
  3: 'Int16',
  4: 'Uint16',
  5: 'Int32',
  6: 'Uint32',
  7: 'Float32',
  9: 'Float64',
  12: 'BigInt64',
};
/** In version 4 they are counted from 0, in this order. */
const OLD_KINDS: NumberKind[] = ['Float64', 'Float32', 'Int32', 'Int16', 'Uint16', 'Uint8'];
const [MATRIX, COMPRESSED] = [14, 15];

function slice(bytes: Buffer, start: number, length: number): Buffer {
  if (length < 0 || start + length > bytes.length) throw new FormatError('It is cut short.');
  return bytes.subarray(start, start + length);
}

function numbersIn(bytes: Buffer, kind: NumberKind | undefined, littleEndian: boolean): number[] {
  if (!kind) return [];
  const [view, width] = [new DataView(bytes.buffer, bytes.byteOffset, bytes.length), WIDTHS[kind]];
  return Array.from({ length: bytes.length / width }, (_, at) =>
    Number(view[`get${kind}`](at * width, littleEndian)),
  );
}

function* version4(bytes: Buffer): Generator<Variable> {
  for (let at = 0; at < bytes.length;) {
    // The thousands of the type give the byte order.
    const littleEndian = slice(bytes, at, 4).readUInt32LE() < 1000;
    const [type = 0, rows = 0, columns = 0, isComplex, nameLength = 0] = numbersIn(
      slice(bytes, at, 20),
      'Uint32',
      littleEndian,
    );
    const kind = type < 2000 ? OLD_KINDS[Math.floor(type / 10) % 100] : undefined;
    if (!kind) throw new FormatError('It is not a MATLAB file.');
    const data = slice(bytes, at + 20 + nameLength, rows * columns * WIDTHS[kind]);
    yield [bytes.toString('latin1', at + 20, at + 19 + nameLength), numbersIn(data, kind, littleEndian)];
    at += 20 + nameLength + data.length * (isComplex ? 2 : 1);
  }
}

function* elementsOf(bytes: Buffer, littleEndian: boolean): Generator<{ type: number; data: Buffer }> {
  for (let at = 0; at < bytes.length;) {
    const [tag = 0, length = 0] = numbersIn(slice(bytes, at, 8), 'Uint32', littleEndian);
    // Up to four bytes lie in the tag itself, with their count in its upper half.
    const small = tag >>> 16;
    yield { type: tag & 0xffff, data: small ? slice(bytes, at + 4, small) : slice(bytes, at + 8, length) };
    at += 8 + (small ? 0 : tag === COMPRESSED ? length : 8 * Math.ceil(length / 8));
  }
}

function unpack(data: Buffer): Buffer {
  try {
    return inflateSync(data, { maxOutputLength: LIMITS.sidecarBytes });
  } catch (cause) {
    throw new FormatError('Its compressed values are corrupt.', { cause });
  }
}

function* version5(bytes: Buffer, littleEndian: boolean): Generator<Variable> {
  for (const element of elementsOf(bytes, littleEndian)) {
    const [inner] = element.type === COMPRESSED ? elementsOf(unpack(element.data), littleEndian) : [element];
    const [, , name, real] = inner?.type === MATRIX ? elementsOf(inner.data, littleEndian) : [];
    if (name && real)
      yield [name.data.toString('latin1'), numbersIn(real.data, KINDS[real.type], littleEndian)];
  }
}

/** The numeric variables of a MATLAB file of version 4 to 7, each column by column. */
export function parseMatFile(bytes: Buffer): Map<string, number[]> {
  if (bytes.toString('latin1', 0, 10) === 'MATLAB 7.3')
    throw new FormatError("It is of version 7.3; save it with '-v7'.");
  if (bytes.subarray(0, 4).includes(0)) return new Map(version4(bytes));
  return new Map(version5(bytes.subarray(128), slice(bytes, 126, 2).toString() === 'IM'));
}
