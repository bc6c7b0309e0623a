import { FormatError } from '../../findings/finding.js';
import { readContent, readEnds } from '../../formats/bytes/file-bytes.js';
import { inflate } from '../../formats/bytes/gzip.js';
import { convert } from '../../formats/list.js';
import { parseNiftiHeader, type NiftiHeader } from '../../formats/nifti/header.js';
import { HEADER_BYTES } from '../../formats/nifti/layout.js';
import { storedValues } from '../../formats/nifti/voxels.js';
import { inputsOf, type Placement } from '../../plan-file/operations.js';

export type ImageOperation = Extract<Placement, { op: 'transfer' | 'convert' }>;
export type Locate = (source: string) => string;

/** The first frame of an image. */
export interface Volume {
  shape: [number, number, number];
  affine: number[];
  values: Float32Array;
}

const MOST_VOXELS = 2 ** 26;

/** The bytes that the file will have in the output, inflated. */
async function* contentOf(operation: ImageOperation, locate: Locate): AsyncGenerator<Buffer> {
  const source = locate(operation.source);
  if (operation.op === 'transfer') yield* readContent(source, await readEnds(source));
  else {
    const converted = convert(operation.how, inputsOf(operation).map(locate));
    yield* inflate(converted);
  }
}

export async function readHeader(operation: ImageOperation, locate: Locate): Promise<NiftiHeader> {
  let start = Buffer.alloc(0);
  for await (const chunk of contentOf(operation, locate)) {
    start = Buffer.concat([start, chunk]);
    if (start.length >= HEADER_BYTES[2]) break;
  }
  return parseNiftiHeader(start);
}

export async function readVolume(
  operation: ImageOperation,
  header: NiftiHeader,
  locate: Locate,
): Promise<Volume> {
  const { affine, slope, intercept } = header;
  const [x = 1, y = 1, z = 1] = header.shape;
  if (!affine) throw new FormatError('Its header does not say which side is left.');
  if (x * y * z > MOST_VOXELS) throw new FormatError('It is too large to draw.');
  const values = new Float32Array(x * y * z);
  let filled = 0;
  for await (const piece of storedValues(contentOf(operation, locate), header)) {
    values.set(piece.subarray(0, values.length - filled), filled);
    filled += piece.length;
    if (filled >= values.length) break;
  }
  const isScaled = slope !== 1 || intercept !== 0;
  return {
    shape: [x, y, z],
    affine,
    values: isScaled ? values.map((value) => value * slope + intercept) : values,
  };
}
