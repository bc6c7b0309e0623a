import { endianness } from 'node:os';
import { lookUp } from '../../support/collections.js';
import { deflate, type Chunks } from '../bytes/gzip.js';
import { contentOf, openFile, openNifti, readStart } from './file.js';
import { SECONDS, type NiftiHeader } from './header.js';
import { HEADER_BYTES, headerFields, MAGIC_OFFSET, TEXT_FIELDS } from './layout.js';
import { storedValues, voxelBytes } from './voxels.js';
import type { NiftiStream } from './write.js';

/**
 * - compress: gzip an image whose name only claims it
 * - join: make one file of an .hdr and .img pair
 * - squeeze: declare three dimensions where the others have length 1
 * - binarize: store a mask as uint8, 0 and 1
 * - round: store labels as int32
 * - clip: store probabilities as float32, from 0 to 1
 * - blank: empty the header's texts, and leave out its extensions
 * - retime: put the repetition time in the header
 */
export const REPAIRS = [
  'compress',
  'join',
  'squeeze',
  'binarize',
  'round',
  'clip',
  'blank',
  'retime',
] as const;
export type Repair = (typeof REPAIRS)[number];

export interface RepairOrder {
  repairs?: readonly Repair[] | undefined;
  /** For retime. */
  seconds?: number | undefined;
}

const RECODED = {
  binarize: {
    datatype: 2,
    bitpix: 8,
    array: Uint8Array,
    recode: (value: number) => (Math.round(value) === 0 ? 0 : 1),
  },
  round: { datatype: 8, bitpix: 32, array: Int32Array, recode: Math.round },
  clip: {
    datatype: 16,
    bitpix: 32,
    array: Float32Array,
    recode: (value: number) => Math.min(1, Math.max(0, value)),
  },
};
type Recoding = (typeof RECODED)[keyof typeof RECODED];

async function* recodedVoxels(
  content: Chunks,
  header: NiftiHeader,
  { array, recode }: Recoding,
): AsyncGenerator<Buffer> {
  for await (const stored of storedValues(content, header)) {
    const values = new array(stored.length);
    for (let at = 0; at < stored.length; at++)
      values[at] = recode((stored[at] ?? 0) * header.slope + header.intercept);
    const bytes = Buffer.from(values.buffer);
    yield array !== Uint8Array && header.littleEndian !== (endianness() === 'LE') ? bytes.swap32() : bytes;
  }
}

/** The header of a pair, with any extensions, padded to where a single file's voxels may start. */
function asSingleFile(start: Buffer, header: NiftiHeader): Buffer {
  const bytes = Buffer.alloc(Math.ceil(Math.max(start.length, HEADER_BYTES[header.version] + 4) / 16) * 16);
  start.copy(bytes);
  bytes.write('+', MAGIC_OFFSET[header.version] + 1);
  return bytes;
}

/** A NIfTI file or pair, as one stream. */
export async function openAsStream(source: string, pairedData: string | undefined): Promise<NiftiStream> {
  const file = await openFile(source);
  const image = await openNifti(file, pairedData === undefined ? undefined : await openFile(pairedData));
  const { header } = image;
  const start = header.paired
    ? asSingleFile(await readStart(file, Infinity), header)
    : (await readStart(file, header.dataOffset)).subarray(0, header.dataOffset);
  return { header, start, content: () => contentOf(image) };
}

function withoutTexts(start: Buffer, { version }: NiftiHeader): Buffer {
  const bytes = Buffer.alloc(HEADER_BYTES[version] + 4);
  start.copy(bytes, 0, 0, HEADER_BYTES[version]);
  for (const [offset, length] of TEXT_FIELDS[version]) bytes.fill(0, offset, offset + length);
  return bytes;
}

async function* repairedContent(
  { header, start: original, content }: NiftiStream,
  { repairs = [], seconds = 0 }: RepairOrder,
): AsyncGenerator<Buffer> {
  const start = repairs.includes('blank') ? withoutTexts(original, header) : Buffer.from(original);
  const { get, set } = headerFields(start, header);
  set('vox_offset', start.length);
  if (repairs.includes('squeeze')) set('dim', 3);
  if (repairs.includes('retime')) {
    set('pixdim', seconds, 4);
    const oldUnit = SECONDS[get('xyzt_units') & 0x38] ?? 1;
    for (const field of ['slice_duration', 'toffset'] as const) set(field, get(field) * oldUnit);
    set('xyzt_units', (get('xyzt_units') & 0x07) | 8);
  }
  const recoding = repairs.map((repair) => lookUp<Recoding>(RECODED, repair)).find(Boolean);
  if (recoding) {
    set('datatype', recoding.datatype);
    set('bitpix', recoding.bitpix);
    set('scl_slope', 1);
    for (const field of ['scl_inter', 'cal_min', 'cal_max'] as const) set(field, 0);
  }
  yield start;
  yield* recoding ? recodedVoxels(content(), header, recoding) : voxelBytes(content(), header);
}

/** The image as one gzipped file. Header fields that a repair does not concern stay as they are. */
export function repairNifti(image: NiftiStream, order: RepairOrder): Chunks {
  return deflate(repairedContent(image, order));
}
