// Analyze 7.5. NIfTI-1 grew out of its header, and has the size, type, spacing and SPM's scaling at the same offsets.
import { isUtf8 } from 'node:buffer';
import { FormatError, type Problem } from '../../findings/finding.js';
import { LIMITS } from '../../support/limits.js';
import { systemCause } from '../../support/system-errors.js';
import { readContent, readWhole } from '../bytes/file-bytes.js';
import type { Chunks } from '../bytes/gzip.js';
import type { Ask, Content, Format } from '../format.js';
import { checkWhole, openFile, readStart, type OpenFile } from '../nifti/file.js';
import { matrixSchema, toNifti } from '../nifti/format.js';
import { parseNiftiHeader, type NiftiHeader } from '../nifti/header.js';
import { HEADER_BYTES, headerFields, MAGIC_OFFSET } from '../nifti/layout.js';
import { studyVoxels } from '../nifti/study.js';
import { inNativeOrder, voxelBytes } from '../nifti/voxels.js';
import { newNifti, type NiftiStream } from '../nifti/write.js';
import { parseMatFile } from './mat-file.js';

/** The sidecar field that says which side is left. In a radiological image the first axis runs from right to left. */
const FIELD = 'AnalyzeOrientation';
const SIDES = ['radiological', 'neurological'];
const OFFSETS = { units: 56, glmax: 140, glmin: 144, orient: 252, origin: 253 };

interface Pair {
  header: NiftiHeader;
  bytes: Buffer;
  data: OpenFile;
}

const problem = (code: Problem['code'], message: string): Content => ({ problem: { code, message } });

async function openPair(file: OpenFile, data: string | undefined): Promise<Pair> {
  const bytes = (await readStart(file, HEADER_BYTES[1])).subarray(0, HEADER_BYTES[1]);
  // What NIfTI has added must not be read from fields that mean something else here.
  const asNifti = Buffer.from(bytes).fill(0, OFFSETS.orient).fill(0, 123, 124);
  asNifti.write('ni1', MAGIC_OFFSET[1]);
  if (data === undefined) throw new FormatError('It is a header whose .img file is missing.');
  return { header: parseNiftiHeader(asNifti), bytes, data: await openFile(data) };
}

/** Without a scale factor, SPM maps the stored range onto the calibrated one. */
function scalingOf({ header, bytes }: Pair): [slope: number, intercept: number] {
  const { get } = headerFields(bytes, header);
  const [high = 0, low = 0] = [OFFSETS.glmax, OFFSETS.glmin].map((at) =>
    bytes[header.littleEndian ? 'readInt32LE' : 'readInt32BE'](at),
  );
  const slope = (get('cal_max') - get('cal_min')) / (high - low);
  const hasFactor = Number.isFinite(get('scl_slope')) && get('scl_slope') !== 0;
  return hasFactor || !slope || !Number.isFinite(slope)
    ? [header.slope, header.intercept]
    : [slope, get('cal_min') - slope * low];
}

/** The header is made anew, which leaves the patient's ID and the date behind. */
function asStream(pair: Pair, affine: number[]): NiftiStream {
  const { header, data } = pair;
  const { shape, type, littleEndian } = header;
  const width = type.name.startsWith('RGB')
    ? 1
    : type.name.startsWith('complex')
      ? type.bytes / 2
      : type.bytes;
  if (width > 8) throw new FormatError(`Its voxels are ${type.name}, which Analyze does not have.`);
  // Writers declare four dimensions for one volume too.
  const dimensions = Math.max(3, shape.findLastIndex((length) => length > 1) + 1);
  const voxels = (): Chunks =>
    inNativeOrder(voxelBytes(readContent(data.path, data.ends), header), width, littleEndian);
  const image = newNifti({ shape: [...shape, 1, 1].slice(0, dimensions), affine }, type.name, voxels);
  const [{ set }, [slope, intercept]] = [headerFields(image.start, image.header), scalingOf(pair)];
  set('scl_slope', slope);
  set('scl_inter', intercept);
  return { ...image, header: parseNiftiHeader(image.start) };
}

/** SPM's origin counts from 1; without one, it is the centre. The first axis is taken to run to the right. */
function affineOfHeader({ header, bytes }: Pair): number[] {
  const { get } = headerFields(bytes, header);
  const lengths = [0, 1, 2].map((axis) => header.shape[axis] ?? 1);
  const origin = [0, 2, 4].map((at) =>
    bytes[header.littleEndian ? 'readInt16LE' : 'readInt16BE'](OFFSETS.origin + at),
  );
  const isSet =
    origin.some(Boolean) &&
    lengths.every((length, axis) => (origin[axis] ?? 0) > -length && (origin[axis] ?? 0) < 2 * length);
  return lengths.flatMap((length, axis) => {
    const step = Math.abs(get('pixdim', axis + 1));
    return [0, 0, 0, -step * (isSet ? (origin[axis] ?? 0) - 1 : (length - 1) / 2)].with(axis, step);
  });
}

/** Of SPM's two matrices, `mat` is complete; `M` leaves out the flip, which was a setting of each lab. */
async function readMatrix(
  file: string | undefined,
): Promise<{ affine: number[]; hasSide: boolean } | undefined> {
  try {
    const bytes = file === undefined ? undefined : await readWhole(file, LIMITS.sidecarBytes);
    // FSL gives its transforms, which are text, the same extension.
    if (!bytes || (isUtf8(bytes) && !bytes.includes(0) && !bytes.includes('MATLAB'))) return undefined;
    const variables = parseMatFile(bytes);
    const values = variables.get('mat') ?? variables.get('M') ?? [];
    if (values.length === 0 || values.length % 16 !== 0)
      throw new FormatError('It has no 4×4 matrix named mat or M.');
    if (values.some((value, at) => Math.abs(value - (values[at % 16] ?? 0)) > 1e-4))
      throw new FormatError('It places each volume differently, which one NIfTI image cannot.');
    const affine = [0, 1, 2].flatMap((row) => {
      const [i = 0, j = 0, k = 0, offset = 0] = [0, 4, 8, 12].map((column) => values[column + row]);
      return [i, j, k, offset + i + j + k];
    });
    return { affine, hasSide: variables.has('mat') };
  } catch (cause) {
    throw new FormatError(
      `Its .mat file cannot be used. ${cause instanceof FormatError ? cause.message : `Cannot read it: ${systemCause(cause)}.`}`,
      { cause },
    );
  }
}

function sideOfGrid([a = 0, b = 0, c = 0, , d = 0, e = 0, f = 0, , g = 0, h = 0, i = 0]: number[]): string {
  return a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g) < 0
    ? 'radiological'
    : 'neurological';
}

async function read(file: OpenFile, ask: Ask): Promise<Content> {
  const [pair, matrix, stated] = [
    await openPair(file, ask.data),
    await readMatrix(ask.neighbour),
    ask.stated?.[FIELD] ?? undefined,
  ];
  await checkWhole(pair);
  const units = pair.bytes.toString('latin1', OFFSETS.units, OFFSETS.units + 2);
  if (!matrix && (![0, 0x30].includes(pair.bytes.readUInt8(OFFSETS.orient)) || /^[cu]m/.test(units)))
    return problem(
      'wrong-content',
      'It is an Analyze image that is not transverse or not in millimetres, and has no .mat file to place it.',
    );
  const side = matrix?.hasSide ? sideOfGrid(matrix.affine) : stated;
  if (side === undefined) {
    const message = `It is an Analyze image, which does not say which side is left. State ${FIELD}: ${SIDES.join(' or ')}.`;
    return { problem: { code: 'missing-metadata', message, missing: [FIELD] } };
  }
  if (!SIDES.includes(side as string))
    return problem(
      'invalid-metadata',
      `${FIELD} must be ${SIDES.join(' or ')}, not ${JSON.stringify(side)}.`,
    );
  if ((stated ?? side) !== side)
    return problem(
      'invalid-metadata',
      `Its .mat file says that ${FIELD} is ${side as string}, and the mapping says otherwise.`,
    );
  const flips = !matrix?.hasSide && side === 'radiological';
  const affine = (matrix?.affine ?? affineOfHeader(pair)).map(
    (value, at) => (flips && at < 4 ? -value : value) + 0,
  );
  const { header, content } = asStream(pair, affine);
  return {
    conversion: { from: 'analyze', affine },
    header,
    ...(await studyVoxels(content, header, ask.read)),
    usesNeighbour: matrix !== undefined,
    known: { [FIELD]: side, [`${FIELD}Source`]: matrix?.hasSide ? "SPM's .mat file" : "The lab's mapping" },
  };
}

export const analyze: Format = {
  fits: (extension) => extension.startsWith('.hdr'),
  async recognises(file) {
    const start = await readStart(file, HEADER_BYTES[1]);
    const isHeader =
      start.length >= HEADER_BYTES[1] && [start.readInt32LE(), start.readInt32BE()].includes(HEADER_BYTES[1]);
    return isHeader && !/^n[i+]1\0/.test(start.toString('latin1', MAGIC_OFFSET[1], HEADER_BYTES[1]));
  },
  neighbour: '.mat',
  consults: true,
  read,
  converters: [
    toNifti('analyze', { affine: matrixSchema }, async ({ affine }, source, data) =>
      asStream(await openPair(await openFile(source), data), affine),
    ),
  ],
};
